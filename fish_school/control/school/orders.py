"""An operator's orders, each one line of text: `VERB [ARGUMENT] [@NAME,NAME] [#ID]`.

The sender repeats an order, with the same id, until every robot has confirmed that id.
"""

from __future__ import annotations

import math
from typing import NamedTuple

START = "start"
"""Move, and clear the faults of poses and lidars."""
STOP = "stop"
"""Stand still until the next start."""
DROP = "drop"
"""Stop waiting for the named robot, which is off the floor."""
ZERO = "zero"
"""Treat the present odometry of the named robot, or of all, as its start pose."""
GOTO = "goto"
"""Head for the point X Y, in m in the shared frame."""
SHAPE = "shape"
"""Keep the formation NAME, with slots SPACING m apart if that is given."""
LOCATE = "locate"
"""Give the robot NAME the initial pose X Y (m, shared frame) and HEADING (deg)."""
REPORT = "report"
"""Only acknowledge, so that the sender learns each robot's status."""


class Order(NamedTuple):
    """One order. The verb may be any word, since anyone can publish one."""

    verb: str
    argument: str = ""
    id: str = ""
    addressees: tuple[str, ...] = ()
    """The robots that the order is for; if empty, all that receive it."""

    @classmethod
    def parse(cls, text: str) -> Order:
        """Read the text of a message. A part that is missing is empty."""
        addressed, _, order_id = text.partition("#")
        command, at_sign, names = addressed.partition("@")
        verb, *words = command.split() or [""]
        addressees = tuple(name.strip() for name in names.split(",")) if at_sign else ()
        return cls(verb.lower(), " ".join(words), order_id.strip(), addressees)

    @property
    def robot(self) -> str:
        """The robot that a `drop`, a `zero` or a `locate` names."""
        return self.argument.partition(" ")[0]

    @property
    def halts(self) -> bool:
        """Whether the order stops the school: a stop, an unknown verb, or `start ARGUMENT`.

        An unknown verb may be a misspelt stop, and `start NAME` must not start every robot.
        """
        if self.verb == START:
            return bool(self.argument)
        return self.verb not in (DROP, ZERO, LOCATE, GOTO, SHAPE, REPORT)

    def is_for(self, name: str) -> bool:
        """Return whether this robot must obey. A stop is for everybody."""
        return self.halts or not self.addressees or name in self.addressees

    def __str__(self) -> str:
        addressees = f"@{','.join(self.addressees)}" if self.addressees else ""
        parts = [self.verb, self.argument, addressees, f"#{self.id}" if self.id else ""]
        return " ".join(part for part in parts if part)


def point_as_text(point: complex) -> str:
    """Return a point as `X Y`, at full precision."""
    return f"{float(point.real)!r} {float(point.imag)!r}"


def point_from_text(text: str) -> complex | None:
    """Read `X Y`, or return None if the text is anything else."""
    try:
        x, y = map(float, text.split())
    except ValueError:
        return None
    return complex(x, y)


def pose_from_text(text: str) -> tuple[complex, float]:
    """Read `X Y HEADING` (m and deg) as m and rad, which are NaN if the text is anything else."""
    try:
        x, y, heading = map(float, text.split())
    except ValueError:
        return complex(math.nan), math.nan
    return complex(x, y), math.radians(heading)
