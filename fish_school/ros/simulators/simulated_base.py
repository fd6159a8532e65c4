"""One simulated robot's topics, as its real base and sensors would have them."""

import numpy as np
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import POSE_MESSAGES, stamp, write_pose
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import LATCHED
from fish_school.ros.common.twists import command_class, twist_of, write_twist
from fish_school.scenario.pose_sources import TRUTH_TOPIC, PoseTopic
from fish_school.scenario.robot import Robot
from fish_school.sim.robots import lidar
from fish_school.sim.robots.localisers import is_update_due


def scan_frame(robot: Robot) -> str:
    """Return the frame of a robot's scans."""
    return f"{robot.name}/base_scan"


class PosePublisher:
    """Publishes poses as Odometry, PoseStamped or PoseWithCovarianceStamped."""

    def __init__(self, node: Node, robot: Robot, topic: PoseTopic, frame: str) -> None:
        kind = POSE_MESSAGES[topic.message_type]
        # As the real publishers have it: bases are reliable, and motion capture is not.
        unlatched = 10 if kind is Odometry else qos_profile_sensor_data
        qos = LATCHED if topic.latched else unlatched
        self._publisher = node.create_publisher(kind, robot.topic(topic.name), qos)
        self._is_latched, self._message = topic.latched, kind()
        self._message.header.frame_id = frame
        if kind is Odometry:
            self._message.child_frame_id = f"{robot.name}/base_footprint"

    def publish(self, time: float, pose: Pose, twist: Floats) -> None:
        """Publish one pose, measured at `time` (s), with its twist (m/s, rad/s)."""
        if not (self._is_latched or self._publisher.get_subscription_count()):
            return  # only to save work; a latched pose is for listeners that are yet to come
        message = self._message
        message.header.stamp = stamp(time)
        write_pose(getattr(message.pose, "pose", message.pose), *pose)
        if isinstance(message, Odometry):
            write_twist(message.twist.twist, *twist)
        self._publisher.publish(message)


class SimulatedBase:
    """Subscribes to a robot's cmd_vel, and publishes its ground truth, pose source and scans."""

    def __init__(self, node: Node, robot: Robot, faulty_link: bool) -> None:
        base = self._base = robot.base
        kind = command_class(base.expects_stamped)
        self._commands = PolledSubscription(node, kind, robot.topic(base.cmd_vel_topic))
        self._command, self._commanded_at = (0.0, 0.0), 0.0

        stream = base.pose_stream
        self.truth = None
        if robot.topic(stream.name) != robot.topic(TRUTH_TOPIC):
            truth = robot.with_ground_truth().base.pose_stream
            self.truth = PosePublisher(node, robot, truth, "world")

        frame = f"{robot.name}/odom" if base.stream_in_odom_frame else "world"
        self.stream = PosePublisher(node, robot, stream, frame)
        """Publishes the pose that the peers receive, through the simulated link."""
        self.onboard = None
        """Publishes the same pose without the link's faults, for the robot itself."""
        if faulty_link:
            onboard = robot.with_onboard_stream().base.pose_stream
            self.onboard = PosePublisher(node, robot, onboard, frame)

        self._correction = None
        self._corrected_at: Pose | None = None
        if base.pose_correction:
            self._correction = PosePublisher(node, robot, base.pose_correction, "map")
        if base.scan_topic:
            topic = robot.topic(base.scan_topic)
            self._scans = node.create_publisher(LaserScan, topic, qos_profile_sensor_data)
            self._scan_frame = scan_frame(robot)

    def command(self, time: float) -> tuple[float, float]:
        """Return the speed (m/s) and the turn rate (rad/s) in force at `time` (s)."""
        if message := self._commands.take():
            twist = twist_of(message)
            if np.isfinite([twist.linear.x, twist.angular.z]).all():
                self._command, self._commanded_at = (twist.linear.x, twist.angular.z), time
        expired = 0 < self._base.command_timeout < time - self._commanded_at
        return (0.0, 0.0) if expired else self._command

    def correct(self, time: float, truth: Pose) -> None:
        """Publish what an ideal AMCL would, if the robot's pose source has corrections."""
        last = self._corrected_at
        if self._correction and (last is None or is_update_due(truth, last)):
            self._correction.publish(time, truth, np.zeros(2))
            self._corrected_at = truth

    def scan(self, time: float, ranges: Floats) -> None:
        """Publish a scan of `ranges` (m), stamped `time` (s)."""
        message = LaserScan(
            angle_max=float(lidar.ANGLES[-1]),
            angle_increment=float(lidar.ANGLES[1]),
            scan_time=lidar.PERIOD,
            range_min=lidar.LIMITS[0],
            range_max=lidar.LIMITS[1],
        )
        # The setter's range check refuses infinity in some releases.
        message.ranges.extend(ranges.tolist())
        message.header.stamp, message.header.frame_id = stamp(time), self._scan_frame
        self._scans.publish(message)
