"""Telling what is really at the other end of a topic. Counting endpoints is not enough.

A bridge adds an idle publisher for each subscription, and the graph still lists a driver for a
while after it has died.
"""

import time
from collections import deque
from itertools import pairwise
from typing import NamedTuple

from rclpy.node import Node

from fish_school.common.cdr import POSE_TYPES, decode_frame, decode_pose, decode_stamp
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import QUEUED
from fish_school.ros.common.twists import type_name
from fish_school.scenario.bases import USUAL_SCAN_TOPIC
from fish_school.scenario.pose_sources import TRUTH_TOPIC
from fish_school.scenario.robot import Robot

_WINDOW = 2.0  # s
_MIN_STEPS_BACK = 3  # in that time; a single publisher that restarts makes one
_ENOUGH_MESSAGES = 16
_UNEVEN, _MOSTLY = 0.2, 0.75  # share by which two intervals differ; share of such pairs
_APART = 0.02  # m between two robots' poses, beyond any noise


def is_placed_by_simulator(node: Node, robot: Robot) -> bool:
    """Return whether one of our simulators has placed this robot, going by its true pose."""
    return bool(node.count_publishers(robot.topic(TRUTH_TOPIC)))


def scan_topic_to_try(robot: Robot) -> str | None:
    """Return the full name of the topic on which a robot has its lidar, or may have one."""
    base = robot.base
    topic = base.scan_topic or (USUAL_SCAN_TOPIC if base.detect_lidar else None)
    return topic and robot.topic(topic)


class Sample(NamedTuple):
    """What may give a message's publisher away."""

    stamp: float
    number: int
    """Each publisher counts its messages. Humble and Cyclone DDS do not pass that on: it is 0."""
    frame: str
    position: complex


def is_mixed(samples: list[Sample]) -> bool:
    """Return whether successive messages are two streams, and not one."""
    steps_back = sum(
        new.stamp < old.stamp or 0 < new.number <= old.number or new.frame != old.frame
        for old, new in pairwise(samples)
    )
    if steps_back >= _MIN_STEPS_BACK:
        return True
    if len(samples) < _ENOUGH_MESSAGES or samples[-1].number:
        return False
    # One publisher keeps a beat and follows a path. Two interleave unevenly, or go to and fro.
    intervals = [new.stamp - old.stamp for old, new in pairwise(samples)]
    uneven = sum(abs(new - old) > _UNEVEN * max(old, new) for old, new in pairwise(intervals))
    steps = [new.position - old.position for old, new in pairwise(samples)]
    leaps = [step for step in steps if abs(step) > _APART]
    returns = sum((old.conjugate() * new).real < 0 for old, new in pairwise(leaps))
    return uneven > _MOSTLY * len(intervals) or returns >= max(_MIN_STEPS_BACK, len(leaps) / 2)


class SenderCheck:
    """Finds out whether messages with a header really come from more than one publisher."""

    def __init__(self, node: Node, kind: type, topic: str) -> None:
        self._subscription = PolledSubscription(node, kind, topic, QUEUED, raw=True)
        self._type = type_name(kind)
        self.began_at = time.monotonic()
        self._recent: deque[bytes] = deque(maxlen=50)
        self._samples: deque[tuple[float, Sample]] = deque(maxlen=500)

    def several_send(self) -> bool:
        """Return whether the messages of late were two streams mixed together."""
        now = time.monotonic()
        for data, info in iter(self._subscription.take_with_info, None):
            stamp, number = decode_stamp(data), info.get("publication_sequence_number") or 0
            if stamp and data in self._recent:
                continue  # a relay's echo, which misleads nobody
            position = decode_pose(data, self._type)[0] if self._type in POSE_TYPES else 0j
            self._samples.append((now, Sample(stamp, number, decode_frame(data), position)))
            self._recent.append(data)
        return is_mixed([sample for came, sample in self._samples if now - came < _WINDOW])

    def close(self) -> None:
        """Stop listening."""
        self._subscription.close()
