"""Which topics a robot has in Gazebo, and how often they are published."""

from collections.abc import Iterator
from typing import NamedTuple

from fish_school.gazebo import CLASSIC
from fish_school.scenario.model import TRUTH_TOPIC, Robot, Scenario


class Topics(NamedTuple):
    """Full names, the same in ROS and in Gazebo."""

    command: str
    wheel_odometry: str
    true_poses: list[str]
    scan: str | None


def topics(robot: Robot) -> Topics:
    """Return a robot's topics. Unless it dead-reckons, its odometry topic carries the truth."""
    base = robot.base
    odometry, truth = robot.topic(base.odom_topic), robot.topic(TRUTH_TOPIC)
    return Topics(
        command=robot.topic(base.cmd_vel_topic),
        wheel_odometry=odometry if base.dead_reckons else robot.topic("wheel_odom"),
        true_poses=[truth] if base.dead_reckons else sorted({truth, odometry}),
        scan=base.scan_topic and robot.topic(base.scan_topic),
    )


def publish_rate(scenario: Scenario) -> float:
    """Return the rate (Hz) for one message a control period.

    The plugins publish at the first step after a whole period, so rounding must not cost a step.
    """
    return 1.01 / scenario.dt


def controller_overrides(scenario: Scenario, flavour: str) -> Iterator[str]:
    """Yield the changes that let a scenario for physical robots run in Gazebo."""
    bases = {"base": scenario.base}
    if not isinstance(scenario.robots, int):
        bases = {f"robots.{index}.base": robot.base for index, robot in enumerate(scenario.robots)}
    for key, base in bases.items():
        if base.pose_source != "odometry":  # the truth stands in for motion capture and AMCL
            yield f"{key}.pose_source=odometry"
            yield f"{key}.odometry_frame=world"
        if base.stamped and flavour == CLASSIC:  # its drive plugin takes only Twist
            yield f"{key}.stamped=false"
