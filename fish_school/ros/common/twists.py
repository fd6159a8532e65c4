"""Velocity commands as ROS messages; apart from `messages`, so that the watchdog imports less."""

import re
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node

_TOOL_NAME = re.compile(
    r"record|rosbag|logger|_ros2cli|rqt|rviz|foxglove|plotjuggler", re.IGNORECASE
)


def type_name(kind: type) -> str:
    """Return a message class's ROS type name, such as `geometry_msgs/msg/Twist`."""
    return f"{kind.__module__.split('.')[0]}/msg/{kind.__name__}"


def command_class(stamped: bool) -> Any:
    """Return TwistStamped or Twist."""
    return TwistStamped if stamped else Twist


def command_subscribers(node: Node, topic: str) -> list[Any]:
    """Return the subscriptions to a topic, except those of recorders and viewers."""
    subscriptions = node.get_subscriptions_info_by_topic(topic)
    return [each for each in subscriptions if not _TOOL_NAME.search(each.node_name)]


def takes_stamped(node: Node, topic: str, preferred: bool) -> bool | None:
    """Return whether the base on a topic takes TwistStamped; None if it takes neither kind."""
    taken = {each.topic_type for each in command_subscribers(node, topic)}
    kinds = (each for each in (preferred, not preferred) if type_name(command_class(each)) in taken)
    return next(kinds, None)


def write_twist(twist: Twist, speed: float, turn_rate: float) -> None:
    """Fill `twist` with a forward speed (m/s) and a turn rate (rad/s)."""
    twist.linear.x, twist.angular.z = float(speed), float(turn_rate)


def twist_of(command: Any) -> Twist:
    """Return the Twist in a Twist or a TwistStamped."""
    return getattr(command, "twist", command)
