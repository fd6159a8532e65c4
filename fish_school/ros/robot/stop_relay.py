"""Passing a stop on to the peers, so that it need reach only one robot.

A stopped robot latches `NAME TOKEN`, and a started one `NAME`. DDS then delivers a stop even to a
peer that is found, or is back in reach, only later. A robot obeys each token once, so that one
which comes again cannot undo a start.
"""

import math
import secrets
from collections import deque

from rclpy.node import Node
from std_msgs.msg import String

from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import EACH_LATCHED, LATCHED, STOPS_TOPIC
from fish_school.scenario.model import MAX_ROBOTS, Scenario

_SAME_STOP = 1.0  # s within which a stop comes both from a peer and from the operator


class StopRelay:
    """One controller's end. Times are seconds on a steady clock."""

    def __init__(self, node: Node, scenario: Scenario, name: str) -> None:
        self._name, self._school = name, set(scenario.names)
        topic = scenario.prefix + STOPS_TOPIC
        self._publisher = node.create_publisher(String, topic, LATCHED)
        self._peers = PolledSubscription(node, String, topic, EACH_LATCHED)
        self._known_tokens: deque[str] = deque(maxlen=10 * MAX_ROBOTS)
        self._announced_at = -math.inf

    def announce(self, now: float) -> None:
        """Pass on a stop that came from the operator."""
        if now - self._announced_at > _SAME_STOP:
            self._known_tokens.append(secrets.token_hex(4))
            self._publish(now, self._known_tokens[-1])

    def withdraw(self) -> None:
        """Take the stop back, after a start."""
        if math.isfinite(self._announced_at):
            self._publish(-math.inf, "")

    def hears_stop(self, now: float) -> bool:
        """Return whether a peer has passed on a new stop. If so, it is passed on in turn."""
        heard = False
        for message in iter(self._peers.take, None):
            name, _, token = message.data.partition(" ")
            if token and name in self._school and token not in self._known_tokens:
                self._known_tokens.append(token)
                heard = True
        if heard and math.isinf(self._announced_at):
            self._publish(now, self._known_tokens[-1])
        return heard

    def _publish(self, announced_at: float, token: str) -> None:
        self._announced_at = announced_at
        self._publisher.publish(String(data=f"{self._name} {token}".strip()))
