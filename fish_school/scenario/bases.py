"""What a robot's mobile base is like, and the profiles of known ones."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from fish_school.settings import SettingError, Settings, setting

_TOPIC = re.compile(r"/?(?!.*__)[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


@dataclass(frozen=True)
class Base(Settings):
    """A differential-drive base. The defaults are those of the TurtleBot3 Burger."""

    profile: Literal["turtlebot3_burger"] = setting(
        "turtlebot3_burger", "a known base, which sets the defaults of the other keys"
    )
    radius: float = setting(
        0.124, "from the middle of the axle to the furthest corner", unit="m", above=0, most=10
    )
    max_speed: float = setting(0.21, "top speed", unit="m/s", above=0, most=100)
    max_turn_rate: float = setting(2.6, "top turn rate", unit="rad/s", above=0, most=100)
    acceleration: float = setting(
        1.0, "how fast it can speed up and brake, at the least", unit="m/s^2", least=0.01
    )
    turn_acceleration: float = setting(6.0, "the same for turning", unit="rad/s^2", least=0.01)
    stamped: bool = setting(False, "whether it takes TwistStamped instead of Twist")
    cmd_vel_topic: str = setting("cmd_vel", "where it takes commands")
    odom_topic: str = setting("odom", "where it publishes Odometry")
    odometry_frame: Literal["start", "world"] = setting(
        "start", "whether odometry is zero at the start pose, or already in the shared frame"
    )

    def check(self) -> None:
        """Refuse names that ROS would refuse."""
        for key, topic in vars(self).items():
            if key.endswith("_topic") and not (
                len(topic) <= 150 and _TOPIC.fullmatch(topic.replace("{name}", "name"))
            ):
                raise SettingError(
                    key, f"{topic!r} is not a ROS topic name, such as odom or /fleet/{{name}}/odom"
                )


PROFILES: dict[str, dict[str, Any]] = {"turtlebot3_burger": {}}
