"""Give an initial pose to a robot that localises by scan matching.

The pose must be accurate to 20 cm and 10 degrees. Exits with 1 unless the robot's scans confirm it.
"""

from argparse import ArgumentParser, Namespace

from fish_school.cli.order_options import (
    add_order_arguments,
    addressed_school,
    console_for,
    print_answers,
)
from fish_school.common.errors import InputError, suggest

_SETTLING_TIME = 2.0  # s for the robot to match some scans and report the result


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("robot", metavar="NAME", help="the robot to localise")
    parser.add_argument("x", type=float, metavar="X", help="its x in the shared frame, in m")
    parser.add_argument("y", type=float, metavar="Y", help="its y in the shared frame, in m")
    parser.add_argument(
        "heading",
        type=float,
        metavar="HEADING",
        help="its heading in degrees, anticlockwise from +x",
    )
    add_order_arguments(parser)


def execute(options: Namespace) -> int:
    """Send the locate order, and print whether the robot's scans confirm the pose."""
    from fish_school.control.school.orders import LOCATE, Order

    (prefix, names), name = addressed_school(options), options.robot
    if not name.isidentifier() or (names and name not in names):
        raise InputError(f"the school has no robot {name!r}; {suggest(name, names)}")
    order = Order(LOCATE, f"{name} {options.x!r} {options.y!r} {options.heading!r}")
    with console_for(prefix) as console:
        status = console.send_order(order, [name], options.timeout).get(name)
        if not status:
            return print_answers("locate", {name: None})
        if status.order_refusal:
            raise InputError(f"{name} refused: {status.order_refusal}")
        console.listen(_SETTLING_TIME)
        status = console.statuses[name]
    print(f"{name}: {'NOT LOCATED' if status.faulty else 'located'} ({status})")
    return int(status.faulty)
