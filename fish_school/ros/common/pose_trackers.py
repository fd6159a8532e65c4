"""Reading where a robot is, in the shared frame. Each pose source has a tracker."""

import cmath
from collections import deque
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from std_msgs.msg import String
from std_srvs.srv import Empty

from fish_school.common import cdr
from fish_school.common.pose_report import POSE_REPORTS_TOPIC, PoseReport
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import POSE_MESSAGES, read_pose, seconds
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import LATCHED, QUEUED
from fish_school.scenario.model import Robot
from fish_school.scenario.pose_sources import PoseSourceName
from fish_school.scenario.starts import odometry_origins

_SAME_MOMENT = 0.2  # s


class StampedPose(NamedTuple):
    """A position (m) and a heading (rad), with the stamp of their message."""

    position: complex
    heading: float
    stamp: float
    """Seconds on the robot's own clock, which says nothing about the pose's age."""


def origin_for(reading: StampedPose, position: complex, heading: float) -> tuple[complex, float]:
    """Return the origin by which an odometry `reading` means this pose in the shared frame."""
    angle = heading - reading.heading
    return position - cmath.rect(1, angle) * reading.position, angle


class PoseTracker(Protocol):
    """Follows one robot. Its own controller has one, and so has each of its peers."""

    def take(self) -> StampedPose | None:
        """Return the newest pose that came since the last call, in the shared frame, or None."""


class StreamTracker:
    """A source's stream, taken as it comes. That is right if it is in the shared frame."""

    def __init__(self, node: Node, robot: Robot) -> None:
        stream = robot.base.pose_stream
        self._message_type = stream.message_type
        kind = POSE_MESSAGES[stream.message_type]
        self._stream = PolledSubscription(node, kind, robot.topic(stream.name), raw=True)
        self._data = b""

    @property
    def frame(self) -> str:
        """The frame_id of the last pose that was taken."""
        return cdr.decode_frame(self._data)

    def take(self) -> StampedPose | None:
        """Return the newest pose that came since the last call, if any."""
        if not (data := self._stream.take()):
            return None
        self._data = data
        return StampedPose(*cdr.decode_pose(data, self._message_type))


class OriginTracker:
    """Keeps the place where a robot's odometry reads zero.

    By itself it subscribes to nothing, which suits a peer whose pose comes in its reports.
    """

    def __init__(self, robot: Robot) -> None:
        self.reading: StampedPose | None = None
        """The newest odometry, as it came."""
        self.move_origin(*odometry_origins((robot,)).at(0))

    def take(self) -> StampedPose | None:
        """Return no pose."""
        return None

    def move_origin(self, position: Any, heading: Any) -> None:
        """Say where (m and rad, in the shared frame) the odometry reads zero."""
        # Plain numbers: numpy is slow on one value, and this runs for every peer in every period.
        self.origin = complex(position), float(heading)
        self._turn = cmath.rect(1, self.origin[1])

    def in_shared_frame(self, local: StampedPose) -> StampedPose:
        """Return what a reading of the odometry means."""
        shift, angle = self.origin
        return StampedPose(shift + self._turn * local.position, angle + local.heading, local.stamp)


class OdometryTracker(OriginTracker):
    """Odometry, brought into the shared frame through its origin."""

    def __init__(self, node: Node, robot: Robot) -> None:
        super().__init__(robot)
        self._odometry = StreamTracker(node, robot)

    def take(self) -> StampedPose | None:
        """Return the newest pose that came since the last call, if any."""
        if not (local := self._odometry.take()):
            return None
        self.reading = local
        return self.in_shared_frame(local)


class AmclTracker(OdometryTracker):
    """Odometry whose origin moves whenever AMCL says where the robot was."""

    def __init__(self, node: Node, robot: Robot) -> None:
        super().__init__(node, robot)
        _, correction = robot.base.pose_topics
        topic = robot.topic(correction.name)
        self._amcl = PolledSubscription(node, PoseWithCovarianceStamped, topic, LATCHED)
        self._past: deque[StampedPose] = deque(maxlen=200)
        self._located = self._wants_update = False
        self._update = node.create_client(
            Empty, f"{topic.rpartition('/')[0]}/request_nomotion_update"
        )

    def take(self) -> StampedPose | None:
        """Return the newest pose that came since the last call, once AMCL has spoken."""
        if not (local := self._odometry.take()):
            return None
        self._past.append(local)
        if message := self._amcl.take():
            # AMCL's pose is that of an earlier scan. Both stamps come from the robot's clock.
            stamp = seconds(message.header.stamp)
            then = min(reversed(self._past), key=lambda stamped: abs(stamped.stamp - stamp))
            matched = abs(then.stamp - stamp) < _SAME_MOMENT
            # The robot may have moved since an older pose. It will do until AMCL looks again.
            if matched or not self._located:
                self.move_origin(*origin_for(then, *read_pose(message.pose.pose)))
            self._located, self._wants_update = True, not matched
        if self._wants_update and self._update.service_is_ready():
            self._update.call_async(Empty.Request())
            self._wants_update = False
        return self.in_shared_frame(local) if self._located else None


TRACKERS: dict[PoseSourceName, Callable[[Node, Robot], PoseTracker]] = {
    "odometry": OdometryTracker,
    "mocap": StreamTracker,
    "amcl": AmclTracker,
    "lidar": OdometryTracker,
    "tf": OdometryTracker,
}


def make_tracker(node: Node, robot: Robot) -> PoseTracker:
    """Subscribe to a robot's pose, from whichever source it has."""
    return TRACKERS[robot.base.pose_source](node, robot)


class PoseTrackers:
    """The poses of several robots."""

    def __init__(
        self,
        node: Node,
        robots: Sequence[Robot],
        make: Callable[[Node, Robot], PoseTracker] = make_tracker,
    ) -> None:
        self.each = [make(node, robot) for robot in robots]
        self.odometries: dict[str, OriginTracker] = {
            robot.name: tracker
            for robot, tracker in zip(robots, self.each, strict=True)
            if robot.base.reports_origin and isinstance(tracker, OriginTracker)
        }
        """By name, those whose origin is wherever their robot says."""
        self.stamps: Floats = np.zeros(len(robots))
        """Of the poses that `take` last returned, s."""
        self.taken: list[StampedPose | None] = []
        """Those poses one by one, with None where none came."""

    def follow(self, reports: Mapping[str, PoseReport]) -> None:
        """Move each robot's origin to where it reports that to be."""
        for name, report in reports.items():
            if name in self.odometries and report.origin:
                self.odometries[name].move_origin(*report.origin)

    def take(self) -> tuple[Pose, Flags]:
        """Return the newest poses, and which of them came since the last call."""
        poses = self.taken = [tracker.take() for tracker in self.each]
        position, heading, stamps = zip(*(each or (0j, 0.0, 0.0) for each in poses), strict=True)
        self.stamps = np.array(stamps)
        return Pose(np.array(position), np.array(heading)), np.array([*map(bool, poses)])


class ReportListener:
    """Hears what the robots of one school report about their own poses."""

    def __init__(self, node: Node, prefix: str, names: Collection[str]) -> None:
        self._names = set(names)
        topic = prefix + POSE_REPORTS_TOPIC
        self._reports = PolledSubscription(node, String, topic, QUEUED, raw=True)

    def take(self) -> dict[str, PoseReport]:
        """Return, by name, the newest reports that came since the last call."""
        texts = map(cdr.decode_string, iter(self._reports.take, None))
        reports = filter(None, map(PoseReport.parse, texts))
        return {report.robot: report for report in reports if report.robot in self._names}
