"""Hearing one robot's transforms, in either of the conventions for several robots.

Each may have its own /NAME/tf with plain frames, as in Nav2. Or all share /tf, and each has its
name in its frames.
"""

from collections.abc import Iterator
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message

from fish_school.common.errors import InputError
from fish_school.ros.common.messages import TF_MESSAGE
from fish_school.ros.common.polling import PolledSubscription
from fish_school.scenario.model import Robot


class TransformListener:
    """Listens on the robot's own topic, on its school's, and on the global one."""

    def __init__(self, node: Node, robot: Robot, topic: str, qos: QoSProfile) -> None:
        """Take the global topic's name, such as /tf."""
        if not TF_MESSAGE:
            raise InputError("base.pose_source: tf needs tf2_msgs, which comes with a full ROS 2")
        self._name, self._own_topic = robot.name, robot.topic(topic.lstrip("/"))
        self.topics = [*dict.fromkeys([self._own_topic, robot.school_prefix + topic, topic])]
        self._subscriptions = [
            PolledSubscription(node, TF_MESSAGE, each, qos, raw=True) for each in self.topics
        ]

    def take(self, naming: str = "") -> Iterator[tuple[Any, bool]]:
        """Yield each new TransformStamped, and whether it came on the robot's own topic.

        Messages whose frames lack the text `naming` may be left out, which saves time.
        """
        for topic, subscription in zip(self.topics, self._subscriptions, strict=True):
            for data in iter(subscription.take, None):
                if naming.encode() in data:
                    for transform in deserialize_message(data, TF_MESSAGE).transforms:
                        yield transform, topic == self._own_topic

    def take_onto(self, frame: str, is_alone: bool) -> Any:
        """Return the newest Transform from `map` to one of the robot's frames, or None.

        On a shared topic, a plain `odom` could be any robot's, unless this one `is_alone`.
        """
        frame, newest = frame.lstrip("/"), None
        for stamped, on_own_topic in self.take(naming=frame):
            if stamped.header.frame_id.lstrip("/") != "map":  # NAME/map is one robot's own map
                continue
            child = stamped.child_frame_id.lstrip("/")
            is_its_own = on_own_topic or is_alone or self._name in frame
            if child == f"{self._name}/{frame}" or (child == frame and is_its_own):
                newest = stamped.transform
        return newest
