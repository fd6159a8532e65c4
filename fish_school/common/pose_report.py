"""A robot's report on its own pose, as the JSON text that goes over the network and into bags."""

from __future__ import annotations

import json
import math
from typing import NamedTuple

POSE_REPORTS_TOPIC = "/fish_school/pose_reports"
TRUSTS = ("sound", "assumed", "unsound")


class PoseReport(NamedTuple):
    """Positions (m) and headings (rad) are in the shared frame. docs/poses.md has the details."""

    robot: str
    trust: str
    """One of TRUSTS."""
    x: float
    y: float
    """Where the robot last believed itself to be."""
    uncertainty: float
    origin_x: float
    origin_y: float
    origin_heading: float
    """Where its odometry reads zero: the transform from `map` to `odom` of REP 105."""
    uptime: float
    """How long its controller has been running, s."""
    lost: tuple[str, ...] = ()
    """The peers that it has lost track of, away from their start poses."""

    @classmethod
    def parse(cls, text: str) -> PoseReport | None:
        """Read a report, or return None if it is none. Keys that are unknown are left out."""
        try:
            values = json.loads(text)
            robot, trust, *numbers, lost = (values[key] for key in cls._fields)
            numbers = [float(number) for number in numbers]
            report = cls._make([str(robot), trust, *numbers, tuple(map(str, lost))])
        except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
            return None
        return report if trust in TRUSTS and all(map(math.isfinite, numbers)) else None

    @property
    def origin(self) -> tuple[complex, float] | None:
        """The origin's position and heading, unless the robot doubts its pose."""
        sound = self.trust != "unsound"
        return (complex(self.origin_x, self.origin_y), self.origin_heading) if sound else None

    def __str__(self) -> str:
        return json.dumps(self._asdict(), separators=(",", ":"))
