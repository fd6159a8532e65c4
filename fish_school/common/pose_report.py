"""A robot's report on its own pose, as the JSON text that goes over the network and into bags."""

from __future__ import annotations

import json
import math
from typing import NamedTuple

POSE_REPORTS_TOPIC = "/fish_school/pose_reports"
REPORT_PERIOD = 0.5  # s
POSE_PERIOD = 0.2
"""The report period (s) of a robot whose peers take its pose from its reports."""
URGENT_PERIOD = 0.1
"""The report period (s) while a pose is in doubt or has just changed, as a report may be lost."""
TRUSTS = ("sound", "assumed", "unsound")


class PoseReport(NamedTuple):
    """A robot's own pose estimate, and its trust in it, as sent to its peers.

    Positions (m) and headings (rad) are in the shared frame. See docs/reference/nodes.md.
    """

    robot: str
    trust: str
    """One of TRUSTS."""
    x: float
    y: float
    """The robot's last accepted position."""
    uncertainty: float
    origin_x: float
    origin_y: float
    origin_heading: float
    """Where its odometry reads zero: the transform from `map` to `odom` of REP 105."""
    uptime: float
    """How long its controller has been running, s."""
    lost: tuple[str, ...] = ()
    """The peers that it has lost track of, away from their start poses."""
    heading: float = 0.0
    age: float | None = None
    """The age (s) of x, y and heading when sent; None unless peers take the pose from reports."""
    digest: str = ""
    """The hash of its copy of the school record, which tells a peer whether to send its own."""
    tick: float | None = None
    """The simulated time (s) of the step that sent it; None on a physical robot."""

    @classmethod
    def parse(cls, text: str) -> PoseReport | None:
        """Parse a report from JSON, ignoring unknown keys. Return None if it is malformed."""
        try:
            values = json.loads(text)
            if isinstance(values, list):
                robot, trust, *numbers, lost, heading, age = values[:_LENGTH]
                heading, age = float(heading), float(age)
                extras = dict(zip(_EXTRAS, values[_LENGTH:], strict=False))
            else:
                robot, trust, *numbers, lost = (values[key] for key in _KEYS)
                heading, age, extras = 0.0, None, values
            digest, tick = str(extras.get("digest", "")), extras.get("tick")
            tick = tick if isinstance(tick, float) else None
            numbers, lost = [*map(float, numbers)], tuple(map(str, lost))
            report = cls._make([str(robot), trust, *numbers, lost, heading, age, digest, tick])
        except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
            return None
        is_finite = all(map(math.isfinite, [*numbers, heading, age or 0]))
        return report if trust in TRUSTS and is_finite and (age or 0) >= 0 else None

    @property
    def origin(self) -> tuple[complex, float] | None:
        """The position (m) and heading (rad) of the `odom` frame; None if `trust` is unsound."""
        sound = self.trust != "unsound"
        return (complex(self.origin_x, self.origin_y), self.origin_heading) if sound else None

    def __str__(self) -> str:
        tick = {} if self.tick is None else {"tick": self.tick}
        if self.age is None:
            fields = {key: getattr(self, key) for key in (*_KEYS, "digest")}
            return json.dumps(fields | tick, separators=(",", ":"))
        # Reports with an age are most of a school's traffic, so omit keys and needless digits.
        values = [round(each, 6) if isinstance(each, float) else each for each in self[:-1]]
        return json.dumps([*values, *tick.values()], separators=(",", ":"))


_LENGTH = PoseReport._fields.index("digest")  # reports in older bags end before the digest
_EXTRAS = PoseReport._fields[_LENGTH:]
_KEYS = PoseReport._fields[: PoseReport._fields.index("heading")]
