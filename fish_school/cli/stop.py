"""Stop a live school until the next start, and report which robots confirmed.

Without SCENARIO or --namespace, this stops every school in the ROS domain.
"""

from argparse import Namespace

from fish_school.cli.order_options import (
    add_order_arguments,
    addressed_school,
    console_for,
    print_answers,
)
from fish_school.common.errors import InputError

add_arguments = add_order_arguments


def execute(options: Namespace) -> int:
    """Send the stop order. If no school is named, or the arguments are invalid, stop all."""
    from fish_school.control.school.orders import STOP, Order

    if options.scenario is None and options.namespace is None:
        return _stop_every_school(options.timeout)
    try:
        prefix, names = addressed_school(options)
    except InputError:
        _stop_every_school(options.timeout)
        raise
    with console_for(prefix) as console:
        return print_answers("stop", console.send_order(Order(STOP), names, options.timeout))


def _stop_every_school(timeout: float) -> int:
    from fish_school.ros.launching.plan import require_rclpy

    require_rclpy()
    from fish_school.ros.tools.console import open_console, stop_every_school

    with open_console("") as console:
        schools = stop_every_school(console, timeout) or {"": {}}
    return max([print_answers("stop", answers, prefix) for prefix, answers in schools.items()])
