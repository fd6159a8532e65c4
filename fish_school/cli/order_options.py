"""Arguments and helpers for the commands that send an order to a live school."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from fish_school.cli.options import add_namespace

if TYPE_CHECKING:
    from fish_school.ros.common.roll_call import Answers
    from fish_school.ros.tools.console import OperatorConsole


class School(NamedTuple):
    """The addressees of an order: a school's topic prefix, and its robots' names."""

    prefix: str
    names: tuple[str, ...]
    """Empty if no scenario was given."""


def _seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ArgumentTypeError("must be a positive number of seconds")
    return float(text)


def metres(text: str) -> float:
    """Parse an argument that is a length or a coordinate, in m."""
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise ArgumentTypeError(f"must be a number of metres, such as -1.5, not {text!r}")


def add_order_arguments(parser: ArgumentParser) -> None:
    """Add the arguments that select a school, and the time to wait for its confirmation."""
    parser.add_argument(
        "scenario",
        nargs="?",
        metavar="SCENARIO",
        help="scenario whose robots must confirm (default: all that answer, and their peers)",
    )
    add_namespace(parser)
    parser.add_argument(
        "--timeout",
        type=_seconds,
        default=10.0,
        metavar="T",
        help="seconds to wait for the robots to confirm (default: 10)",
    )


def addressed_school(options: Namespace) -> School:
    """Return the school that the scenario and `--namespace` name."""
    from fish_school.scenario.loading import load_scenario
    from fish_school.scenario.namespaces import as_prefix

    school = School("", ())
    if options.scenario:
        scenario = load_scenario(options.scenario)
        school = School(scenario.prefix, tuple(scenario.names))
    if options.namespace is None:
        return school
    return school._replace(prefix=as_prefix(options.namespace))


@contextmanager
def console_for(prefix: str) -> Iterator[OperatorConsole]:
    """Open an operator console. If no robot answers, print the namespaces of other schools."""
    from fish_school.ros.launching.plan import require_rclpy

    require_rclpy()
    from fish_school.ros.tools.console import find_schools, open_console

    with open_console(prefix) as console:
        yield console
        others = [each or "/" for each in find_schools(console.node) if each != prefix]
        if others and not console.statuses:
            print(f"--namespace names another school: there is one in {' and in '.join(others)}")


def any_refused(answers: Answers) -> bool:
    """Return whether any robot received the order and refused it."""
    return any(status and status.order_refusal for status in answers.values())


def print_answers(verb: str, answers: Answers, prefix: str = "") -> int:
    """Print who confirmed an order, and return the exit code. `prefix` tells schools apart."""
    from fish_school.ros.common.roll_call import all_confirmed, answer_line

    for name, status in answers.items():
        print(answer_line(f"{prefix}/{name}" if prefix else name, verb, status), flush=True)
    if not answers:
        where = f" in {prefix}" if prefix else ""
        print(f"no robot answered{where}; are the controllers running in this ROS_DOMAIN_ID?")
    return 0 if all_confirmed(answers) else 1
