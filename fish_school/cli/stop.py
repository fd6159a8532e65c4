"""Halt every robot until the next start, and report which ones confirmed."""

from argparse import Namespace

from fish_school.cli.order_options import add_order_arguments, expected_robots, print_answers
from fish_school.common.errors import InputError

add_arguments = add_order_arguments


def execute(options: Namespace) -> int:
    """Give the order, even if the scenario cannot be read."""
    from fish_school.control.safety.orders import STOP, Order
    from fish_school.ros.launching.plan import require_rclpy

    require_rclpy()
    from fish_school.ros.tools.console import open_console

    with open_console() as console:
        try:
            names = expected_robots(options)
        except InputError:
            print_answers("stop", console.send_order(Order(STOP), [], options.timeout))
            raise
        return print_answers("stop", console.send_order(Order(STOP), names, options.timeout))
