"""Tell a live school to stop waiting for a silent robot, once it is off the floor."""

from argparse import ArgumentParser, Namespace

from fish_school.cli.order_options import (
    add_order_arguments,
    addressed_school,
    console_for,
    print_answers,
)
from fish_school.common.errors import InputError, suggest


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("robot", metavar="NAME", help="the robot that has been taken off the floor")
    add_order_arguments(parser)


def execute(options: Namespace) -> int:
    """Send the drop order, unless any controller still receives the robot's poses."""
    from fish_school.control.school.orders import DROP, REPORT, Order

    (prefix, names), gone = addressed_school(options), options.robot
    if not gone.isidentifier():
        raise InputError(f"{gone!r} is not a robot's name")
    with console_for(prefix) as console:
        # Ask first: a robot that is silent to only some of its peers is still on the floor.
        console.send_order(Order(REPORT), names, options.timeout, excused=[gone])
        statuses = list(console.statuses.values())
        # Its own controller may well outlive its base, so only the poses count.
        receivers = [
            each.robot
            for each in statuses
            if gone in f"{each.poses_arriving} {each.peers_heard}".split()
        ]
        if receivers:
            raise InputError(
                f"{gone} is still heard (by {', '.join(receivers)}), so it was not dropped; "
                "switch it off and take it off the floor first"
            )
        known = {name for each in statuses for name in (*each.school, *each.peers_dropped.split())}
        if statuses and gone not in known:
            raise InputError(f"no robot has a peer {gone!r}; {suggest(gone, known)}")
        answers = console.send_order(Order(DROP, gone), names, options.timeout, excused=[gone])
        return print_answers("drop", answers)
