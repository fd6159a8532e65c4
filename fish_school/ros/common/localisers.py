"""Receiving corrections from an external localiser: AMCL's poses, or map -> odom in TF."""

from collections import deque
from typing import Protocol

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from std_srvs.srv import Empty

from fish_school.common.errors import InputError
from fish_school.control.estimation.corrections import Correction
from fish_school.ros.common.messages import TF_MESSAGE, read_pose, seconds
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.pose_streams import PoseStream, StampedPose
from fish_school.ros.common.topics import LATCHED
from fish_school.ros.common.transforms import SHARED_FRAMES, TransformListener, in_plane
from fish_school.scenario.robot import Robot

_STAMP_TOLERANCE = 0.2  # s
_MAX_TRANSFORM_AGE = 3.0  # s


class LocaliserListener(Protocol):
    """Receives the corrections of one robot's external localiser."""

    def take(self, odometry: PoseStream) -> Correction | None:
        """Return the newest correction, or None. Call this after each new odometry reading."""


class AmclListener:
    """Derives corrections from AMCL's poses.

    AMCL publishes the pose at the time of a scan, and only after the robot has moved.
    """

    def __init__(self, node: Node, robot: Robot) -> None:
        topic = robot.topic(robot.base.pose_topics[-1].name)
        self._amcl = PolledSubscription(node, PoseWithCovarianceStamped, topic, LATCHED)
        self._past: deque[StampedPose] = deque(maxlen=200)
        self._wants_update = False
        self._update = node.create_client(
            Empty, f"{topic.rpartition('/')[0]}/request_nomotion_update"
        )

    def take(self, odometry: PoseStream) -> Correction | None:
        """Pair any new AMCL pose with the odometry of the same time, and return the correction."""
        self._past.append(odometry.reading)
        correction = None
        if message := self._amcl.take():
            stamp = seconds(message.header.stamp)  # both stamps come from the robot's clock
            then = min(reversed(self._past), key=lambda stamped: abs(stamped.stamp - stamp))
            # The robot may have moved since an old pose, so use it only until AMCL updates.
            self._wants_update = abs(then.stamp - stamp) >= _STAMP_TOLERANCE
            origin = then.origin_for(*read_pose(message.pose.pose))
            correction = Correction(*origin, outdated=self._wants_update)
        if self._wants_update and self._update.service_is_ready():
            self._update.call_async(Empty.Request())
            self._wants_update = False
        return correction


class TfListener:
    """Reads corrections from TF: the transform from the odometry frame to the shared frame."""

    def __init__(self, node: Node, robot: Robot, is_alone: bool) -> None:
        if not TF_MESSAGE:
            raise InputError("base.pose_source: tf needs tf2_msgs, which comes with a full ROS 2")
        self._transforms = TransformListener(node, robot.school_prefix, robot, is_alone)
        self._is_found, self._stamp = False, 0.0

    def take(self, odometry: PoseStream) -> Correction | None:
        """Return the newest transform if TF has had any update. It may equal the previous one."""
        if odometry.reading.stamp < self._stamp - _STAMP_TOLERANCE:  # a reset, or a clock jump
            self._transforms.clear()
            self._is_found = False
        self._stamp = odometry.reading.stamp
        if not self._transforms.listen(odometry.frame) and self._is_found:
            return None
        if not (found := self._transforms.lookup(SHARED_FRAMES, odometry.frame)):
            return None
        self._is_found, age = True, odometry.reading.stamp - found.stamp
        return Correction(*in_plane(found.matrix), bool(found.stamp) and age > _MAX_TRANSFORM_AGE)


def listen_to_localiser(node: Node, robot: Robot, is_alone: bool) -> LocaliserListener:
    """Subscribe to the corrections of a robot whose pose source is `amcl` or `tf`."""
    if robot.base.pose_correction:
        return AmclListener(node, robot)
    return TfListener(node, robot, is_alone)
