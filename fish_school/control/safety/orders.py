"""What an operator tells the school, as one line of text: `VERB [ROBOT] [#ID]`.

The sender repeats an order, with the same id, until every robot has confirmed that id.
"""

from __future__ import annotations

from typing import NamedTuple

START = "start"
"""Move, and believe again a pose or a lidar that was found faulty."""
STOP = "stop"
"""Stand still until the next start."""
DROP = "drop"
"""Stop waiting for the named robot, which is off the floor."""
ZERO = "zero"
"""Take the present odometry of the named robot, or of all, to mean its start pose."""
REPORT = "report"
"""Only confirm, so that the sender learns each robot's status."""


class Order(NamedTuple):
    """One order. The verb may be any word, since anyone can publish one."""

    verb: str
    robot: str = ""
    id: str = ""

    @classmethod
    def parse(cls, text: str) -> Order:
        """Read the text of a message. A part that is missing is empty."""
        command, _, order_id = text.partition("#")
        words = command.split()
        verb = words[0].lower() if words else ""
        robot = words[1] if len(words) > 1 else ""
        return cls(verb, robot, order_id.strip())

    def __str__(self) -> str:
        parts = [self.verb, self.robot, f"#{self.id}" if self.id else ""]
        return " ".join(part for part in parts if part)
