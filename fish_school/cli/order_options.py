"""What `start`, `stop`, `zero` and `drop` share."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fish_school.ros.common.status import Status


def _seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ArgumentTypeError("must be a positive number of seconds")
    return float(text)


def add_order_arguments(parser: ArgumentParser) -> None:
    """Add the scenario, which only says who must confirm, and the time to wait for them."""
    parser.add_argument(
        "scenario",
        nargs="?",
        metavar="SCENARIO",
        help="whose robots must confirm (default: the robots that answer, and their peers)",
    )
    parser.add_argument(
        "--timeout", type=_seconds, default=10.0, metavar="T", help="seconds to wait (default: 10)"
    )


def expected_robots(options: Namespace) -> list[str]:
    """Return the names in the scenario, if one was given."""
    if not options.scenario:
        return []
    from fish_school.scenario.loading import load_scenario

    return load_scenario(options.scenario).names


def print_answers(verb: str, answers: Mapping[str, Status | None]) -> int:
    """Print who confirmed an order, and return the exit code."""
    for name, status in answers.items():
        print(
            f"{name}: confirmed {verb} ({status})" if status else f"{name}: NO ANSWER", flush=True
        )
    if not answers:
        print("no robot answered; are the controllers running in this ROS_DOMAIN_ID?")
    return 0 if answers and all(answers.values()) else 1
