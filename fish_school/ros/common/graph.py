"""Finding out who really publishes on a topic. Counting endpoints is not enough.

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
_MIN_REGRESSIONS = 3  # within the window; a single publisher that restarts causes one
_MIN_SAMPLES = 16
_UNEVEN = 0.2  # relative difference above which two successive intervals are uneven
_MIN_UNEVEN_FRACTION = 0.75  # fraction of uneven intervals that indicates two publishers
_MIN_JUMP = 0.02  # m between two robots' poses, beyond any noise


def is_placed_by_simulator(node: Node, robot: Robot) -> bool:
    """Return whether one of our simulators runs this robot, judging by its ground-truth topic."""
    return bool(node.count_publishers(robot.topic(TRUTH_TOPIC)))


def scan_topic_to_try(robot: Robot) -> str | None:
    """Return a robot's full scan topic: the configured one, or the usual one to detect, or None."""
    base = robot.base
    topic = base.scan_topic or (USUAL_SCAN_TOPIC if base.detect_lidar else None)
    return topic and robot.topic(topic)


class Sample(NamedTuple):
    """The fields of a message that can distinguish its publisher."""

    stamp: float
    number: int
    """The publisher's sequence number; 0 under Humble and Cyclone DDS, which do not expose it."""
    frame: str
    position: complex


def is_mixed(samples: list[Sample]) -> bool:
    """Return whether successive messages are the interleaved streams of several publishers."""
    regressions = sum(
        new.stamp < old.stamp or 0 < new.number <= old.number or new.frame != old.frame
        for old, new in pairwise(samples)
    )
    if regressions >= _MIN_REGRESSIONS:
        return True
    if len(samples) < _MIN_SAMPLES or samples[-1].number:
        return False
    # One publisher has a steady rate and a smooth path. Two interleave unevenly, or zigzag.
    intervals = [new.stamp - old.stamp for old, new in pairwise(samples)]
    uneven = sum(abs(new - old) > _UNEVEN * max(old, new) for old, new in pairwise(intervals))
    steps = [new.position - old.position for old, new in pairwise(samples)]
    jumps = [step for step in steps if abs(step) > _MIN_JUMP]
    reversals = sum((old.conjugate() * new).real < 0 for old, new in pairwise(jumps))
    zigzags = reversals >= max(_MIN_REGRESSIONS, len(jumps) / 2)
    return zigzags or uneven > _MIN_UNEVEN_FRACTION * len(intervals)


class SenderCheck:
    """Finds out whether messages with a header really come from more than one publisher."""

    def __init__(self, node: Node, kind: type, topic: str) -> None:
        self._subscription = PolledSubscription(node, kind, topic, QUEUED, decode=self._decode)
        self._type = type_name(kind)
        self.began_at = time.monotonic()
        self._recent: deque[bytes] = deque(maxlen=50)
        self._samples: deque[tuple[float, Sample]] = deque(maxlen=500)

    def has_several_senders(self) -> bool:
        """Return whether the recent messages came from more than one publisher."""
        now = time.monotonic()
        for (data, stamp, position), info in iter(self._subscription.take_with_info, None):
            if stamp and data in self._recent:
                continue  # a relay's duplicate, which is harmless
            number = info.get("publication_sequence_number") or 0
            self._samples.append((now, Sample(stamp, number, decode_frame(data), position)))
            self._recent.append(data)
        return is_mixed([sample for at, sample in self._samples if now - at < _WINDOW])

    def close(self) -> None:
        """Unsubscribe."""
        self._subscription.close()

    def _decode(self, data: bytes) -> tuple[bytes, float, complex]:
        position = decode_pose(data, self._type)[0] if self._type in POSE_TYPES else 0j
        return data, decode_stamp(data), position
