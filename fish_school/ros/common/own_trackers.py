"""Reading a robot's own pose, where that differs from how its peers read it."""

from collections.abc import Mapping

from rclpy.node import Node

from fish_school.ros.common.messages import read_transform
from fish_school.ros.common.pose_trackers import (
    OdometryTracker,
    OriginTracker,
    PoseTracker,
    StampedPose,
    make_tracker,
)
from fish_school.ros.common.tf_listener import TransformListener
from fish_school.ros.common.topics import QUEUED, TF_TOPIC
from fish_school.scenario.model import Robot

TF_TIMEOUT = 3.0  # s without a transform, after which its localiser is taken to have died


class TfTracker(OdometryTracker):
    """Odometry whose origin is the transform from map to odom, which some localiser publishes."""

    def __init__(self, node: Node, robot: Robot, is_alone: bool) -> None:
        super().__init__(node, robot)
        self._transforms = TransformListener(node, robot, TF_TOPIC, QUEUED)
        self._is_alone = is_alone
        self._corrected_at: float | None = None
        """The stamp of the odometry that came with the last transform. Its own is post-dated."""

    def take(self) -> StampedPose | None:
        """Return the newest pose that came since the last call, while the transform comes too."""
        if not (local := self._odometry.take()):
            return None
        if transform := self._transforms.take_onto(self._odometry.frame, self._is_alone):
            self.move_origin(*read_transform(transform))
            self._corrected_at = local.stamp
        if self._corrected_at is None or abs(local.stamp - self._corrected_at) > TF_TIMEOUT:
            return None
        return self.in_shared_frame(local)


class BareOdometry:
    """What another tracker has just read, as it came. That saves a second subscription."""

    def __init__(self, tracker: OriginTracker) -> None:
        self._tracker = tracker
        self._taken: StampedPose | None = None

    def take(self) -> StampedPose | None:
        """Return the other tracker's reading, if it has a new one."""
        before, self._taken = self._taken, self._tracker.reading
        return None if self._taken is before else self._taken


def make_own_tracker(
    node: Node, robot: Robot, is_alone: bool, shared: Mapping[str, OriginTracker]
) -> PoseTracker:
    """Subscribe to what a robot's own controller takes for its pose.

    `shared` has, by name, any trackers that read the same topics, and are taken first.
    """
    if robot.base.pose_source == "tf":
        return TfTracker(node, robot, is_alone)
    if robot.base.matches_scans and robot.name in shared:
        return BareOdometry(shared[robot.name])
    tracker = make_tracker(node, robot)
    if robot.base.matches_scans and isinstance(tracker, OdometryTracker):
        tracker.move_origin(0j, 0.0)  # the localiser takes odometry as it comes
    return tracker
