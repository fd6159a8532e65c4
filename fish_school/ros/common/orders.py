"""What an operator tells the school: `start`, `stop`, `drop NAME` or `report`, as text.

A last word that begins with # identifies the order. It is repeated until every robot has
confirmed it, and a robot obeys a `start` only once, so that a late repeat cannot undo a `stop`.
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

ORDERS_TOPIC = "/fish_school/orders"
GOAL_TOPIC = "/goal_pose"
HEARTBEAT_TOPIC = "/fish_school/heartbeat"


class Order(NamedTuple):
    """One order."""

    verb: str
    robot: str = ""
    id: str = ""

    @classmethod
    def parse(cls, text: str) -> Order:
        """Read the text of a message."""
        words, _, identity = text.partition("#")
        verb, robot, *_ = [*words.split(), "", ""]
        return cls(verb.lower(), robot, identity.strip())

    def __str__(self) -> str:
        return " ".join(filter(None, [self.verb, self.robot, self.id and f"#{self.id}"]))


class Permission:
    """Whether the operator lets a robot move. Times are seconds on a steady clock."""

    def __init__(self, autostart: bool, heartbeat_timeout: float) -> None:
        self.last_order = ""
        """The id of the last order obeyed."""
        self._refusal = "" if autostart and not heartbeat_timeout else "waiting for"
        self._timeout = heartbeat_timeout or float("inf")
        self._heartbeat_at = 0.0
        self._obeyed: deque[str] = deque(maxlen=100)

    def obey(self, now: float, order: Order) -> bool:
        """Take an order. Return False if it is a repeat, which must have no effect."""
        if order.id in self._obeyed and order.verb != "stop":
            return False
        if order.id:
            self._obeyed.append(order.id)
        self.last_order = order.id
        if order.verb == "start" and not order.robot:
            self._refusal, self._heartbeat_at = "", now
        elif order.verb == "stop":
            self._refusal = "stopped by the operator; waiting for"
        elif order.verb not in ("drop", "report"):
            self._refusal = (
                f"got the unknown order {str(order._replace(id=''))[:40]!r}; waiting for"
            )
        return True

    def hear_heartbeat(self, now: float) -> None:
        """Note that the operator is still there."""
        self._heartbeat_at = now

    def refusal(self, now: float) -> str:
        """Return why the robot may not move; empty if it may."""
        if not self._refusal and now - self._heartbeat_at > self._timeout:
            self._refusal = "lost the operator's heartbeat; waiting for"
        return self._refusal and f"{self._refusal} `fish-school start`"
