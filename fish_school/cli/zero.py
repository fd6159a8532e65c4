"""Declare that the robots stand on their start poses now, whatever their odometry says."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fish_school.cli.order_options import (
    add_order_arguments,
    console_for,
    meant_school,
    print_answers,
)
from fish_school.common.errors import InputError, suggest

if TYPE_CHECKING:
    from fish_school.ros.common.status import Status

_SETTLING_TIME = 1.5  # s in which the new poses come, and the robots report on them


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_order_arguments(parser)
    parser.add_argument(
        "--robot", action="append", default=[], metavar="NAME", help="only this robot"
    )


def execute(options: Namespace) -> int:
    """Give the order, unless one of the robots is under way."""
    from fish_school.control.school.orders import REPORT, ZERO, Order

    prefix, names = meant_school(options)
    with console_for(prefix) as console:
        school = console.send_order(Order(REPORT), names, options.timeout)
        if not any(school.values()):
            return print_answers("zero", school)
        chosen = options.robot or names or list(school)
        _check(chosen, school)
        absent = {name for name, status in school.items() if not status}
        # By name if a scenario says who is meant, since another school may share the domain.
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
    """Say what became of one robot, and return whether all is well with it."""
    status = statuses.get(name)
    if not status:
        taken = bool(statuses) and all(
            name in each.peers_heard.split() for each in statuses.values()
        )
        print(
            f"{name}: has no controller, but its peers confirmed" if taken else f"{name}: NO ANSWER"
        )
        return taken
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
