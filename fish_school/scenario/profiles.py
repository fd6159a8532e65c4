"""The known makes of base: the choices of `base.profile`.

A profile lists the settings in which it differs from the defaults in bases.py, which are the
TurtleBot3 Burger's. docs/how_to/robots.md gives the source of each figure, and
docs/development.md says how to add a profile.
"""

from typing import Any, Literal

_CREATE3 = {
    "radius": 0.175,
    "wheel_separation": 0.233,
    "wheel_radius": 0.03575,
    "max_speed": 0.306,
    "max_turn_rate": 1.9,
    "min_speed": 0.0,
    "min_turn_rate": 0.0,
    "acceleration": 0.9,
    "heading_source": "wheels",
    "lidar_x": 0.0,
    "body_height": 0.093,
    "turret_width": 0.0,
    "command_timeout": 0.5,
}

ProfileName = Literal[
    "turtlebot3_burger", "turtlebot3_waffle", "create3", "turtlebot4", "diff_drive_controller"
]
PROFILES: dict[str, dict[str, Any]] = {
    "turtlebot3_burger": {},
    "turtlebot3_waffle": {
        "radius": 0.238,
        "wheel_separation": 0.287,
        "max_speed": 0.26,
        "max_turn_rate": 1.8,
        "lidar_x": -0.064,
        "lidar_height": 0.132,
        "body_height": 0.104,
    },
    "create3": _CREATE3,
    "turtlebot4": _CREATE3
    | {"lidar_x": -0.04, "lidar_yaw_deg": 90.0}
    | {"lidar_height": 0.193, "body_height": 0.144, "turret_width": 0.071},
    "diff_drive_controller": {
        "radius": 0.25,
        "wheel_separation": 0.35,
        "wheel_radius": 0.05,
        "max_speed": 0.3,
        "max_turn_rate": 1.5,
        "min_speed": 0.0,
        "min_turn_rate": 0.0,
        "acceleration": 0.5,
        "turn_acceleration": 2.0,
        "heading_source": "wheels",
        "cmd_vel_topic": "diff_drive_controller/cmd_vel",
        "odom_topic": "diff_drive_controller/odom",
        "lidar_x": 0.0,
        "command_timeout": 0.5,
    },
}

BODY_KEYS = frozenset(
    {
        "radius",
        "wheel_separation",
        "wheel_radius",
        "max_speed",
        "max_turn_rate",
        "max_wheel_speed",
        "min_speed",
        "min_turn_rate",
        "acceleration",
        "turn_acceleration",
        "heading_source",
        "gyro_bias_deg",
        "wheel_tolerance",
        "lidar_x",
        "lidar_yaw_deg",
        "lidar_height",
        "body_height",
        "turret_width",
        "command_timeout",
    }
)
"""Settings that describe one make of base. A robot of another make does not inherit them."""
