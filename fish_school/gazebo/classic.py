"""The gazebo_ros plugins, for Gazebo Classic."""

from typing import Any

from fish_school.gazebo import CLASSIC, body, sdf
from fish_school.gazebo.sdf import Element
from fish_school.gazebo.topics import lidar_frame, topics
from fish_school.scenario.robot import Robot

MAX_STEP = 0.005  # s
_ENCODERS = 0  # the odometry_source that integrates the wheels


def add_world_plugins(world: Element, lidars: bool) -> None:
    """Add nothing: gzserver loads the plugin for /clock from its command line."""


def add_robot_plugins(model: Element, robot: Robot, rate: float) -> None:
    """Add the drive, ground-truth and lidar plugins. Poses are published at `rate` (Hz)."""
    base, names = robot.base, topics(robot)

    def plugin(parent: Element, name: str, kind: str, remaps: list[str], **tags: Any) -> None:
        ros = {"namespace": f"{robot.school_prefix}/{robot.name}", "remapping": remaps}
        sdf.add(
            parent, "plugin", {"ros": ros, **tags}, name=name, filename=f"libgazebo_ros_{kind}.so"
        )

    plugin(
        model,
        "drive",
        "diff_drive",
        [f"cmd_vel:={names.command}", f"odom:={names.wheel_odometry}"],
        update_rate=rate,
        left_joint=body.LEFT_JOINT,
        right_joint=body.RIGHT_JOINT,
        wheel_separation=base.wheel_separation,
        wheel_diameter=2 * base.wheel_radius,
        # Each wheel could brake the whole chassis alone, which covers the wheels' own inertia.
        max_wheel_torque=body.mass(base) * base.acceleration * base.wheel_radius,
        odometry_source=_ENCODERS,
        publish_odom=True,
        odometry_frame=f"{robot.name}/odom",
        robot_base_frame=f"{robot.name}/{body.CHASSIS}",
    )
    for number, topic in enumerate(names.true_poses):
        tags = {"update_rate": rate, "body_name": body.CHASSIS, "frame_name": "world"}
        plugin(model, f"truth_{number}", "p3d", [f"odom:={topic}"], **tags)
    if names.scan:
        plugin(
            body.add_lidar(model, base, kind="ray", block="ray"),
            "lidar",
            "ray_sensor",
            [f"~/out:={names.scan}"],
            output_type="sensor_msgs/LaserScan",
            frame_name=lidar_frame(robot, CLASSIC),
        )
