"""Passing a stop on to the peers, so that it need reach only one robot.

A stopped robot latches `NAME TOKEN START_ID`, and a started one `NAME`. DDS then delivers a stop
even to a peer that is found, or is back in reach, only later. A robot obeys each token once, so
that one which comes again cannot undo a start. START_ID is of the start that the stop has ended,
which its sender may still be repeating.
"""

import math
import secrets
from collections import deque

from rclpy.node import Node
from std_msgs.msg import String

from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import EACH_LATCHED, LATCHED, STOPS_TOPIC
from fish_school.scenario.model import MAX_ROBOTS, Scenario

_SAME_STOP = 1.0  # s within which a stop's repeats are no news, unless a robot has started since


class StopRelay:
    """One controller's end. Times are seconds on a steady clock."""

    def __init__(self, node: Node, scenario: Scenario, name: str) -> None:
        self._name, self._school = name, set(scenario.names)
        topic = scenario.prefix + STOPS_TOPIC
        self._publisher = node.create_publisher(String, topic, LATCHED)
        self._peers = PolledSubscription(node, String, topic, EACH_LATCHED)
        self._known_stops: deque[str] = deque(maxlen=10 * MAX_ROBOTS)
        self._is_announcing = False
        self._quiet_until = -math.inf

    def announce(self, now: float, start_id: str) -> None:
        """Pass on a stop that came from the operator, and has ended the start of this id."""
        if now > self._quiet_until:
            self._known_stops.append(f"{secrets.token_hex(4)} {start_id}".strip())
            self._publish_newest(now)

    def withdraw(self) -> None:
        """Take the stop back, after a start."""
        if self._is_announcing:
            self._is_announcing, self._quiet_until = False, -math.inf
            self._publisher.publish(String(data=self._name))

    def take_stops(self, now: float) -> list[str]:
        """Return the START_ID of each new stop from a peer, and pass the newest on in turn."""
        start_ids = []
        for message in iter(self._peers.take, None):
            name, _, stop = message.data.partition(" ")
            if name not in self._school or stop in self._known_stops:
                continue
            if stop:
                self._known_stops.append(stop)
                start_ids.append(stop.partition(" ")[2])
            else:
                self._quiet_until = -math.inf
        if start_ids and now > self._quiet_until:
            self._publish_newest(now)
        return start_ids

    def _publish_newest(self, now: float) -> None:
        self._is_announcing, self._quiet_until = True, now + _SAME_STOP
        self._publisher.publish(String(data=f"{self._name} {self._known_stops[-1]}"))
