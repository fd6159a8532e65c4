"""Let a live school move. If its scenario asks for a heartbeat, stay and send it."""

from argparse import Namespace

from fish_school.cli.order_options import add_order_arguments, expected_robots, print_answers

add_arguments = add_order_arguments


def execute(options: Namespace) -> int:
    """Give the order. An interruption stops the robots again."""
    from fish_school.ros.common.orders import Order
    from fish_school.ros.common.shutdown import Ending
    from fish_school.ros.launching.plan import require_rclpy

    names = expected_robots(options)
    require_rclpy()
    from fish_school.ros.tools.console import open_console

    ending = Ending()
    with open_console() as console:

        def interrupted() -> bool:
            return bool(ending.reason or console.overruled)

        answers = console.give(Order("start"), names, options.timeout, interrupted)
        code = print_answers("start", answers)
        if any(float(status.heartbeat_timeout) for status in filter(None, answers.values())):
            print("sending the heartbeat; Ctrl-C stops the school", flush=True)
            while not interrupted():
                console.beat()
                console.listen(0.05)
        if interrupted():
            return print_answers("stop", console.give(Order("stop"), names, options.timeout))
    return code
