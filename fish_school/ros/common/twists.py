"""Commands as ROS messages. They are apart from the others so that a watchdog need load no more."""

from typing import Any

from geometry_msgs.msg import Twist


def write_twist(twist: Twist, speed: float, turn_rate: float) -> None:
    """Fill `twist` with a forward speed (m/s) and a turn rate (rad/s)."""
    twist.linear.x, twist.angular.z = float(speed), float(turn_rate)


def twist_of(command: Any) -> Twist:
    """Return the Twist in a Twist or a TwistStamped."""
    return getattr(command, "twist", command)
