"""Let a live school move. If its scenario asks for a heartbeat, stay and send it."""

from argparse import Namespace

from fish_school.cli.order_options import (
    add_order_arguments,
    console_for,
    meant_school,
    print_answers,
)

add_arguments = add_order_arguments


def execute(options: Namespace) -> int:
    """Give the order. An interruption stops the robots again."""
    from fish_school.control.safety.orders import START, STOP, Order
    from fish_school.ros.common.shutdown import ShutdownSignal

    prefix, names = meant_school(options)
    shutdown = ShutdownSignal()
    with console_for(prefix) as console:

        def interrupted() -> bool:
            return bool(shutdown.reason or console.stop_heard)

        order = Order(START, addressees=names)
        answers = console.send_order(order, names, options.timeout, interrupted)
        code = print_answers("start", answers)
        if any(float(status.heartbeat_timeout) for status in filter(None, answers.values())):
            print("sending the heartbeat; Ctrl-C stops the school", flush=True)
            while not interrupted():
                console.send_heartbeat()
                console.listen(0.05)
        if interrupted():
            return print_answers("stop", console.send_order(Order(STOP), names, options.timeout))
    return code
