"""Which topics a robot has in Gazebo, and how often they are published."""

from typing import NamedTuple

from fish_school.gazebo import CLASSIC, body
from fish_school.scenario.model import Scenario
from fish_school.scenario.pose_sources import TRUTH_TOPIC
from fish_school.scenario.robot import Robot


class Topics(NamedTuple):
    """One robot's full topic names, which are the same in ROS and in Gazebo."""

    command: str
    wheel_odometry: str
    true_poses: list[str]
    scan: str | None


def topics(robot: Robot) -> Topics:
    """Return a robot's topics.

    The odometry topic carries ground truth, unless the base's odometry is zero at its start pose.
    """
    base = robot.base
    odometry, truth = robot.topic(base.odom_topic), robot.topic(TRUTH_TOPIC)
    return Topics(
        command=robot.topic(base.cmd_vel_topic),
        wheel_odometry=odometry if base.needs_initial_pose else robot.topic("wheel_odom"),
        true_poses=[truth] if base.needs_initial_pose else sorted({truth, odometry}),
        scan=base.scan_topic and robot.topic(base.scan_topic),
    )


def lidar_frame(robot: Robot, flavour: str) -> str:
    """Return the frame_id that a robot's scans carry in ROS. It has no namespace."""
    if flavour == CLASSIC:
        return f"{robot.name}/base_scan"
    # The sensor's scoped name, as the bridge spells it. The tag to change it differs by release.
    return f"{robot.name}/{body.CHASSIS}/{body.LIDAR}"


def publish_rate(scenario: Scenario) -> float:
    """Return the rate (Hz) for one message a control period.

    The plugins publish at the first step after a whole period, so rounding must not cost a step.
    """
    return 1.01 / scenario.dt
