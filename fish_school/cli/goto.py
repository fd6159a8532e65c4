"""Send a live school to a goal, and report which robots confirmed.

A stopped school stays stopped until `fish-school start`. Exits with 2 if a robot refuses the goal.
"""

from __future__ import annotations

import math
import sys
import time
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from fish_school.cli.order_options import (
    add_order_arguments,
    addressed_school,
    any_refused,
    console_for,
    metres,
    print_answers,
)

if TYPE_CHECKING:
    from fish_school.ros.tools.goal_progress import GoalProgress

_PROGRESS_PERIOD = 2.0  # s


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    for axis in "xy":
        parser.add_argument(
            axis,
            type=metres,
            metavar=axis.upper(),
            help=f"{axis} of the goal in the shared frame, in m",
        )
    add_order_arguments(parser)
    parser.add_argument(
        "--wait",
        action="store_true",
        help="wait and show progress; exit with 0 on arrival, or with 1 on failure",
    )


def execute(options: Namespace) -> int:
    """Send the goto order, and with `--wait` follow the school's progress."""
    from fish_school.control.school.orders import GOTO, Order, point_as_text

    (prefix, names), goal = addressed_school(options), complex(options.x, options.y)
    with console_for(prefix) as console:
        order = Order(GOTO, point_as_text(goal), addressees=names)
        answers = console.send_order(order, names, options.timeout)
        code = print_answers("goto", answers)
        if any_refused(answers):
            return 2
        if code or not options.wait:
            return code
        from fish_school.ros.tools.goal_progress import GoalProgress

        return _wait(GoalProgress(console, list(answers), goal))


def _wait(goal: GoalProgress) -> int:
    shown, shown_at = "", -math.inf
    while True:
        goal.listen(0.2)
        if failure := goal.failure:
            print(f"not arrived: {failure}")
            return 1
        if goal.arrived:
            print("arrived")
            return 0
        if goal.progress != shown and time.monotonic() - shown_at > _PROGRESS_PERIOD:
            shown, shown_at = goal.progress, time.monotonic()
            print(shown, file=sys.stderr, flush=True)
