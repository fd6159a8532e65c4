"""Telling what is really at the other end of a topic. Counting endpoints is not enough.

A recorder subscribes to cmd_vel as a base does. A bridge adds an idle publisher for each
subscription, and the graph still lists a driver for a while after it has died.
"""

import re
import time
from collections import deque
from typing import Any

from rclpy.node import Node

from fish_school.common.cdr import decode_stamp
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import QUEUED
from fish_school.scenario.model import Robot
from fish_school.scenario.pose_sources import TRUTH_TOPIC

_TOOL_NAME = re.compile(
    r"record|rosbag|logger|_ros2cli|rqt|rviz|foxglove|plotjuggler", re.IGNORECASE
)
_WINDOW = 2.0  # s
_MIN_STEPS_BACK = 3  # in that time; a single publisher that restarts makes one


def command_takers(node: Node, topic: str) -> list[Any]:
    """Return the subscriptions to a topic, but for those of recorders and viewers."""
    subscriptions = node.get_subscriptions_info_by_topic(topic)
    return [each for each in subscriptions if not _TOOL_NAME.search(each.node_name)]


def is_simulated(node: Node, robot: Robot) -> bool:
    """Return whether one of our simulators has placed this robot, going by its true pose."""
    return bool(node.count_publishers(robot.topic(TRUTH_TOPIC)))


class SenderCheck:
    """Finds out whether messages with a header really come from more than one publisher."""

    def __init__(self, node: Node, kind: type, topic: str) -> None:
        self._subscription = PolledSubscription(node, kind, topic, QUEUED, raw=True)
        self.began_at = time.monotonic()
        self._recent: deque[bytes] = deque(maxlen=50)
        self._last_stamp, self._last_number = 0.0, 0
        self._steps_back: deque[float] = deque(maxlen=_MIN_STEPS_BACK)

    def several_send(self) -> bool:
        """Return whether the messages of late were two streams mixed together."""
        now = time.monotonic()
        for data, info in iter(self._subscription.take_with_info, None):
            # Each publisher numbers its messages, though Humble does not pass the numbers on.
            stamp, number = decode_stamp(data), info.get("publication_sequence_number") or 0
            if stamp and data in self._recent:
                continue  # a relay's echo, which misleads nobody
            if stamp < self._last_stamp or 0 < number <= self._last_number:
                self._steps_back.append(now)
            self._last_stamp, self._last_number = stamp, number
            self._recent.append(data)
        return len(self._steps_back) == _MIN_STEPS_BACK and now - self._steps_back[0] < _WINDOW

    def close(self) -> None:
        """Stop listening."""
        self._subscription.close()
