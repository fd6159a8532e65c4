"""What a robot's mobile base is like, and the profiles of known ones."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from fish_school.common.settings import SettingError, Settings, setting

_TOPIC = re.compile(r"/?(?!.*__)[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_POSE_TOPICS = {"odometry": "", "mocap": "/vrpn_mocap/{name}/pose", "amcl": "amcl_pose"}

Profile = Literal[
    "turtlebot3_burger", "turtlebot3_waffle", "create3", "turtlebot4", "diff_drive_controller"
]


@dataclass(frozen=True)
class Base(Settings):
    """A differential-drive base. The defaults are those of the TurtleBot3 Burger."""

    profile: Profile = setting("turtlebot3_burger", "sets the defaults of the other keys")
    radius: float = setting(
        0.124, "from the middle of the axle to the furthest corner", unit="m", above=0, most=10
    )
    wheel_separation: float = setting(0.16, "between the wheels", unit="m", least=0.001, most=20)
    wheel_radius: float = setting(0.033, "of a driven wheel", unit="m", least=0.001, most=10)
    max_speed: float = setting(0.21, "top speed", unit="m/s", above=0, most=100)
    max_turn_rate: float = setting(2.6, "top turn rate", unit="rad/s", above=0, most=100)
    max_wheel_speed: float | None = setting(
        None, "top speed of one wheel; by default `max_speed`", unit="m/s", above=0
    )
    min_speed: float = setting(0.01, "dead band: it ignores less", unit="m/s", least=0)
    min_turn_rate: float = setting(0.01, "the same for turning", unit="rad/s", least=0)
    acceleration: float = setting(
        1.0, "how fast it can speed up and brake, at the least", unit="m/s^2", least=0.01
    )
    turn_acceleration: float = setting(6.0, "the same for turning", unit="rad/s^2", least=0.1)
    stamped: bool = setting(False, "whether it takes TwistStamped instead of Twist")
    cmd_vel_topic: str = setting("cmd_vel", "where it takes commands")
    odom_topic: str = setting("odom", "where it publishes Odometry")
    odometry_frame: Literal["start", "world"] = setting(
        "start", "whether odometry is zero at the start pose, or already in the shared frame"
    )
    pose_source: Literal["odometry", "mocap", "amcl"] = setting(
        "odometry", "odometry alone, motion capture, or odometry corrected by AMCL"
    )
    pose_topic: str | None = setting(
        None, "by default /vrpn_mocap/{name}/pose for mocap, and amcl_pose for amcl"
    )
    scan_topic: str | None = setting(None, "a LaserScan for the guard, such as scan")
    lidar_x: float = setting(-0.032, "lidar ahead of the axle", unit="m", least=-10, most=10)
    lidar_yaw_deg: float = setting(0.0, "scan angle zero, from straight ahead", unit="deg")
    lidar_min_range: float = setting(
        0.0, "nearer returns are the robot's own mast or cables", unit="m", least=0, most=10
    )
    command_timeout: float = setting(
        0.0, "simulated: it stops this long after its last command; 0 is never", unit="s", least=0
    )
    wheel_slip: float = setting(
        0.0,
        "simulated: spread of each wheel's ground speed, as a share, drawn each second",
        least=0,
        most=0.3,
    )

    @property
    def locating_topic(self) -> str:
        """The topic of the motion capture or of AMCL."""
        return self.pose_topic or _POSE_TOPICS[self.pose_source]

    @property
    def tracking_topic(self) -> str:
        """The topic whose steady stream tells where the robot is."""
        return self.locating_topic if self.pose_source == "mocap" else self.odom_topic

    @property
    def dead_reckons(self) -> bool:
        """Whether the robot knows its pose only from its start pose and its wheels."""
        return self.pose_source == "odometry" and self.odometry_frame == "start"

    @property
    def top_wheel_speed(self) -> float:
        """The top speed of one wheel, m/s."""
        return self.max_wheel_speed or self.max_speed

    def check(self) -> None:
        """Refuse names that ROS would refuse, and a dead band that leaves no way to turn."""
        for key, topic in vars(self).items():
            if not key.endswith("_topic") or topic is None:
                continue
            if len(topic) > 150 or not _TOPIC.fullmatch(topic.replace("{name}", "name")):
                raise SettingError(
                    key, f"{topic!r} is not a ROS topic name, such as odom or /fleet/{{name}}/odom"
                )
        if self.min_speed > min(self.max_speed, self.top_wheel_speed):
            raise SettingError("min_speed", "must be at most max_speed and max_wheel_speed")
        if self.min_turn_rate > self.max_turn_rate:
            raise SettingError("min_turn_rate", "must be at most max_turn_rate")


# docs/robots.md gives the source of each figure.
_CREATE3 = {
    "radius": 0.175,
    "wheel_separation": 0.233,
    "wheel_radius": 0.03575,
    "max_speed": 0.306,
    "max_turn_rate": 1.9,
    "min_speed": 0.0,
    "min_turn_rate": 0.0,
    "acceleration": 0.9,
    "lidar_x": 0.0,
    "command_timeout": 0.5,
}
PROFILES: dict[str, dict[str, Any]] = {
    "turtlebot3_burger": {},
    "turtlebot3_waffle": {
        "radius": 0.238,
        "wheel_separation": 0.287,
        "max_speed": 0.26,
        "max_turn_rate": 1.8,
        "lidar_x": -0.064,
    },
    "create3": _CREATE3,
    "turtlebot4": _CREATE3 | {"lidar_x": -0.04, "lidar_yaw_deg": 90.0},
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
        "stamped": True,
        "cmd_vel_topic": "diff_drive_controller/cmd_vel",
        "odom_topic": "diff_drive_controller/odom",
        "lidar_x": 0.0,
        "command_timeout": 0.5,
    },
}
BODY_KEYS = frozenset(_CREATE3) | {"turn_acceleration", "max_wheel_speed", "lidar_yaw_deg"}
"""Settings that describe one make of base, and so do not carry over to another."""
