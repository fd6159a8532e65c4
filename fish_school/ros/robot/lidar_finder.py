"""Finding out whether a base has a lidar that the scenario does not mention."""

import math

from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.common.discovery import DISCOVERY_TIME
from fish_school.ros.common.graph import scan_topic_to_try
from fish_school.ros.common.lidar_mount import MountCheck
from fish_school.ros.common.polling import PolledSubscription
from fish_school.scenario.robot import Robot

_TF_TIME = 2 * DISCOVERY_TIME  # s after the first scan; the robot's description may start later
_MOUNT_SLACK = 5  # so that the variants of one make share a profile


class LidarFinder:
    """Detects a lidar by its scans, and checks its mounting in TF.

    A publisher alone is no evidence, because a bridge adds one for each subscriber.
    """

    def __init__(self, node: Node, robot: Robot) -> None:
        self._node, self._robot = node, robot
        self.is_found = bool(robot.base.scan_topic)
        """Whether the robot has a lidar. Once true, it stays true and scans are required."""
        topic = None if self.is_found else scan_topic_to_try(robot)
        self.topic: str | None = topic and node.resolve_topic_name(topic)
        """The scan topic to watch; None if the lidar is configured, or detection is off."""
        self.problem = ""
        """Why the lidar's scans cannot be used as they come; empty if they can."""
        self._listeners: tuple[PolledSubscription, MountCheck] | None = None
        self._listen_until = math.inf

    def look(self, now: float) -> None:
        """Look for a scan, and for its frame in TF, at `now` (s)."""
        node, topic = self._node, self.topic
        if topic and not (self.is_found or self._listeners) and node.count_publishers(topic):
            scans = PolledSubscription(node, LaserScan, topic)
            self._listeners = scans, MountCheck(node, self._robot, _MOUNT_SLACK)
        if not self._listeners:
            return
        scans, mount = self._listeners
        if scan := scans.take():
            self.is_found, self._listen_until = True, min(self._listen_until, now + _TF_TIME)
            if problem := next(mount.problems(scan), ""):
                self.problem = f"{problem}; or set base.detect_lidar: false"
        if now > self._listen_until:
            scans.close()
            mount.close()
            self._listeners = None
