"""Reset the robots' poses to their start poses, whatever their odometry reads.

First stop the school, and put the robots on their start marks.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fish_school.cli.order_options import (
    add_order_arguments,
    addressed_school,
    console_for,
    print_answers,
)
from fish_school.common.errors import InputError, suggest

if TYPE_CHECKING:
    from fish_school.ros.common.status import Status

_SETTLING_TIME = 1.5  # s for the new poses to arrive, and for the robots to report on them


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_order_arguments(parser)
    parser.add_argument(
        "--robot",
        action="append",
        default=[],
        metavar="NAME",
        help="reset only this robot; may be repeated",
    )


def execute(options: Namespace) -> int:
    """Send the zero order, unless one of the robots is driving with a sound pose."""
    from fish_school.control.school.orders import REPORT, ZERO, Order

    prefix, names = addressed_school(options)
    with console_for(prefix) as console:
        school = console.send_order(Order(REPORT), names, options.timeout)
        if not any(school.values()):
            return print_answers("zero", school)
        chosen = options.robot or names or list(school)
        _check(chosen, school)
        absent = {name for name, status in school.items() if not status}
        # Address robots by name if they are known, since another school may share the domain.
        confirmed = set(school)
        for name in options.robot or names or [""]:
            answers = console.send_order(Order(ZERO, name), names, options.timeout, excused=absent)
            confirmed &= {robot for robot, status in answers.items() if status}
        console.listen(_SETTLING_TIME)
        statuses = {name: console.statuses[name] for name in confirmed}
    done = [_print_outcome(name, school[name], statuses) for name in chosen]
    return 0 if all(done) else 1


def _check(chosen: Sequence[str], school: Mapping[str, Status | None]) -> None:
    for name in chosen:
        if name not in school:
            raise InputError(f"the school has no robot {name!r}; {suggest(name, school)}")
        if (status := school[name]) and status.accepts_zero == "false":
            raise InputError(
                f"{name} is under way, and its pose is sound; `fish-school stop` first, "
                "or name the robots to zero with --robot"
            )


def _print_outcome(name: str, before: Status | None, statuses: Mapping[str, Status]) -> bool:
    """Print one robot's result. Return True if it was zeroed, or needs no zeroing."""
    status = statuses.get(name)
    if not status:
        peers_confirmed = bool(statuses) and all(
            name in each.peers_heard.split() for each in statuses.values()
        )
        print(
            f"{name}: has no controller, but its peers confirmed"
            if peers_confirmed
            else f"{name}: NO ANSWER"
        )
        return peers_confirmed
    if status.dead_reckons == "false" and status.pose_source != "lidar":
        print(f"{name}: does not count from a start pose, so nothing has changed")
        return True
    if not all(each and name in each.poses_arriving.split() for each in (before, status)):
        print(f"{name}: NOT ZEROED, since its odometry does not arrive")
        return False
    if status.state == "lost":
        print(f"{name}: NOT ON ITS START POSE ({status})")
        return False
    print(f"{name}: confirmed zero ({status})")
    return True
