"""Where a robot is in the shared frame, from whichever source it has."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_srvs.srv import Empty

from fish_school.common import cdr
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import read_pose, seconds
from fish_school.ros.common.polling import Mailbox
from fish_school.scenario.model import Robot
from fish_school.scenario.starts import odometry_origins

# AMCL is silent while a robot stands, so its last word must be asked for.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_SAME_MOMENT = 0.2  # s


class Fix(NamedTuple):
    """A pose in the shared frame."""

    position: complex
    heading: float
    stamp: float
    """Seconds on the robot's own clock, which says nothing about the pose's age."""


class OdometryTracker:
    """Odometry, brought into the shared frame through the place where it reads zero."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._odometry = Mailbox(node, Odometry, robot.topic(robot.base.odom_topic), raw=True)
        self._move_origin(odometry_origins((robot,)).at(0))

    def take(self) -> Fix | None:
        """Return the newest pose that came since the last call, if any."""
        local = self._take_odometry()
        return local and self._in_shared_frame(local)

    def _take_odometry(self) -> Fix | None:
        data = self._odometry.take()
        return data and Fix(*cdr.read_pose(data))

    def _move_origin(self, origin: Pose) -> None:
        # Plain numbers: numpy is slow on one value, and this runs for every peer in every period.
        self._shift, self._angle = complex(origin.position), float(origin.heading)
        self._turn = complex(np.exp(1j * self._angle))

    def _in_shared_frame(self, local: Fix) -> Fix:
        position = self._shift + self._turn * local.position
        return Fix(position, self._angle + local.heading, local.stamp)


class AmclTracker(OdometryTracker):
    """Odometry whose origin moves whenever AMCL says where the robot was."""

    def __init__(self, node: Node, robot: Robot) -> None:
        super().__init__(node, robot)
        topic = robot.topic(robot.base.locating_topic)
        self._amcl = Mailbox(node, PoseWithCovarianceStamped, topic, LATCHED)
        self._past: deque[Fix] = deque(maxlen=200)
        self._located = self._wants_update = False
        self._update = node.create_client(
            Empty, f"{topic.rpartition('/')[0]}/request_nomotion_update"
        )

    def take(self) -> Fix | None:
        """Return the newest pose that came since the last call, once AMCL has spoken."""
        if not (local := self._take_odometry()):
            return None
        self._past.append(local)
        if message := self._amcl.take():
            # AMCL's pose is that of an earlier scan. Both stamps come from the robot's clock.
            stamp = seconds(message.header.stamp)
            then = min(reversed(self._past), key=lambda fix: abs(fix.stamp - stamp))
            matched = abs(then.stamp - stamp) < _SAME_MOMENT
            # The robot may have moved since an older pose. It will do until AMCL looks again.
            if matched or not self._located:
                in_map = Pose(*map(np.array, read_pose(message.pose.pose)))
                self._move_origin(in_map.compose(Pose(*map(np.array, then[:2])).inverse()))
            self._located, self._wants_update = True, not matched
        if self._wants_update and self._update.service_is_ready():
            self._update.call_async(Empty.Request())
            self._wants_update = False
        return self._in_shared_frame(local) if self._located else None


class MocapTracker:
    """Motion capture, which is already in the shared frame."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._poses = Mailbox(node, PoseStamped, robot.topic(robot.base.locating_topic))

    def take(self) -> Fix | None:
        """Return the newest pose that came since the last call, if any."""
        message = self._poses.take()
        return message and Fix(*read_pose(message.pose), seconds(message.header.stamp))


def track(node: Node, robot: Robot) -> OdometryTracker | MocapTracker:
    """Subscribe to a robot's pose."""
    if robot.base.pose_source == "mocap":
        return MocapTracker(node, robot)
    return (AmclTracker if robot.base.pose_source == "amcl" else OdometryTracker)(node, robot)


class Trackers:
    """The poses of several robots."""

    def __init__(self, node: Node, robots: Sequence[Robot]) -> None:
        self._trackers = [track(node, robot) for robot in robots]

    def take(self) -> tuple[Pose, Flags]:
        """Return the newest poses, and which of them came since the last call."""
        fixes = [tracker.take() for tracker in self._trackers]
        position, heading, _ = zip(*(fix or (0j, 0.0, 0.0) for fix in fixes), strict=True)
        return Pose(np.array(position), np.array(heading)), np.array([*map(bool, fixes)])
