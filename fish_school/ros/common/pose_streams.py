"""Subscriptions to a robot's pose source, and to the school's pose reports."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
from rclpy.node import Node
from std_msgs.msg import String

from fish_school.common import cdr
from fish_school.common.pose_report import POSE_REPORTS_TOPIC, PoseReport
from fish_school.control.origins import origin_for
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import POSE_MESSAGES
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import QUEUED
from fish_school.scenario.robot import Robot


class StampedPose(NamedTuple):
    """A position (m) and a heading (rad), with the stamp of their message."""

    position: complex
    heading: float
    stamp: float
    """Seconds on the robot's own clock, which says nothing about the pose's age."""

    def origin_for(self, position: complex, heading: float) -> tuple[complex, float]:
        """Return the odometry origin (m, rad) that maps this reading to a shared-frame pose."""
        poses = (Pose(*map(np.array, each)) for each in (self[:2], (position, heading)))
        origin = origin_for(*poses)
        return complex(origin.position), float(origin.heading)


def as_arrays(poses: Iterable[StampedPose | None]) -> tuple[Pose, Flags, Floats]:
    """Return the poses as arrays, a mask of those that are not None, and their stamps (s)."""
    rows = [(*each, True) if each else (0j, 0.0, 0.0, False) for each in poses]
    position, heading, stamps, arrived = map(np.array, zip(*rows, strict=True))
    return Pose(position, heading), arrived, stamps


class PoseStream:
    """Polls one robot's odometry or motion capture. Poses stay in the frame of their message."""

    def __init__(self, node: Node, robot: Robot) -> None:
        stream = robot.base.pose_stream
        self._message_type = stream.message_type
        kind = POSE_MESSAGES[stream.message_type]
        self._stream = PolledSubscription(node, kind, robot.topic(stream.name), decode=self._decode)
        self._data = b""
        self.reading = StampedPose(complex(math.nan), math.nan, 0.0)
        """The last pose that `take` returned; NaN before the first."""

    @property
    def frame(self) -> str:
        """The frame_id of `reading`; empty before the first message."""
        return cdr.decode_frame(self._data) if self._data else ""

    def take(self, ignored_stamp: float | None = None) -> StampedPose | None:
        """Return the newest pose since the last call, if any, unless it has `ignored_stamp` (s)."""
        if not (taken := self._stream.take()) or taken[1].stamp == ignored_stamp:
            return None
        self._data, self.reading = taken
        return self.reading

    def _decode(self, data: bytes) -> tuple[bytes, StampedPose]:
        return data, StampedPose(*cdr.decode_pose(data, self._message_type))


class ReportListener:
    """Receives the pose reports of the robots in `names`."""

    def __init__(self, node: Node, prefix: str, names: Collection[str]) -> None:
        self._names = set(names)
        topic = prefix + POSE_REPORTS_TOPIC
        self._reports = PolledSubscription(node, String, topic, QUEUED, decode=cdr.decode_string)
        self._held: list[PoseReport] = []

    def take(self, now: float = math.nan) -> dict[str, PoseReport]:
        """Return, by name, the newest reports that came since the last call.

        A report from the simulator's present tick, `now` (s), is held until the next call.
        Otherwise the order in which the processes ran would decide which step gets it.
        """
        fresh = [*filter(None, map(PoseReport.parse, iter(self._reports.take, None)))]
        reports = self._held + [report for report in fresh if report.tick != now]
        self._held = [report for report in fresh if report.tick == now]
        return {report.robot: report for report in reports if report.robot in self._names}
