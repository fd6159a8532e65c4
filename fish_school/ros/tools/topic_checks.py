"""The doctor's checks of the publishers and subscribers of a robot's topics."""

import os
from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any, NamedTuple

from rclpy.duration import Infinite
from rclpy.node import Node
from rclpy.qos import QoSCompatibility, QoSProfile, qos_check_compatible
from sensor_msgs.msg import LaserScan

from fish_school.ros.common.graph import SenderCheck
from fish_school.ros.common.messages import POSE_MESSAGES
from fish_school.ros.common.topics import COMMAND_QOS, LATCHED, NEWEST_ONLY
from fish_school.ros.common.twists import (
    command_class,
    command_subscribers,
    takes_stamped,
    type_name,
)
from fish_school.scenario.robot import Robot

_LASER_SCAN = "sensor_msgs/msg/LaserScan"
_HOUSEKEEPING = ("rcl_interfaces/", "rosbag2_interfaces/")


class _Input(NamedTuple):
    key: str
    topic: str
    type: str
    qos: QoSProfile = NEWEST_ONLY


class InputCheck:
    """Checks the publishers of a robot's poses and scans. It samples them from its creation."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._node = node
        kinds = POSE_MESSAGES | {_LASER_SCAN: LaserScan}
        self._inputs = [
            (wanted, SenderCheck(node, kinds[wanted.type], wanted.topic))
            for wanted in _inputs(robot)
        ]

    def problems(self) -> Iterator[str]:
        """Yield each topic's problem, if any. One working publisher is enough for a topic."""
        for wanted, senders in self._inputs:
            publishers = self._node.get_publishers_info_by_topic(wanted.topic)
            of_type = [each for each in publishers if each.topic_type == wanted.type]
            if not publishers:
                yield (
                    f"missing: nothing publishes {wanted.topic}. Start the robot in this "
                    f"ROS_DOMAIN_ID, or change its name or {wanted.key}"
                    f"{self._similar_topics(wanted.type)}"
                )
            elif not of_type:
                yield (
                    f"{wanted.topic} carries {publishers[0].topic_type}, not {wanted.type}. "
                    f"Change {wanted.key} or base.pose_source"
                )
            elif len(of_type) > 1 and senders.has_several_senders():
                yield (
                    f"{wanted.topic} has several active publishers. Give each robot its own "
                    f"namespace or {wanted.key}, and run no simulator in this ROS_DOMAIN_ID"
                )
            elif mismatch := _qos_mismatch([(each.qos_profile, wanted.qos) for each in of_type]):
                yield (
                    f"QoS mismatch on {wanted.topic} ({mismatch}). Make its publisher reliable and "
                    f"transient local, or point {wanted.key} at AMCL's own topic"
                )

    def _similar_topics(self, kind: str) -> str:
        topics = [
            topic
            for topic, kinds in self._node.get_topic_names_and_types()
            if kind in kinds and self._node.count_publishers(topic)
        ]
        return f" (topics of that type: {', '.join(sorted(topics)[:8])})" if topics else ""


def command_type(node: Node, robot: Robot) -> type:
    """Return the class of the commands that a robot's controller sends, or would."""
    base = robot.base
    taken = takes_stamped(node, robot.topic(base.cmd_vel_topic), base.expects_stamped)
    adapts = base.stamped is None and taken is not None
    return command_class(bool(taken) if adapts else base.expects_stamped)


def command_problems(node: Node, robot: Robot) -> Iterator[str]:
    """Yield why a robot's commands would not reach its base."""
    topic, kind = robot.topic(robot.base.cmd_vel_topic), type_name(command_type(node, robot))
    subscribers = command_subscribers(node, topic)
    of_type = [each for each in subscribers if each.topic_type == kind]
    if not subscribers:
        others = ", ".join(each.node_name for each in node.get_subscriptions_info_by_topic(topic))
        problem = f"no base subscribes to {topic}"
        problem += f" ({others} only listens)" if others else ""
        problem += ". Start the base, or change base.cmd_vel_topic"
        if os.environ.get("ROS_DISCOVERY_SERVER"):
            problem += ". A Fast DDS that is too old for ROS_SUPER_CLIENT also hides the base"
        yield problem
    elif not of_type:
        remedy = "Change base.cmd_vel_topic"
        if (stamped := takes_stamped(node, topic, preferred=False)) is not None:
            remedy = f"Leave base.stamped out, or set base.stamped: {str(stamped).lower()}"
        expected = subscribers[0].topic_type
        yield f"wrong cmd_vel type: {topic} takes {expected}, but gets {kind}. {remedy}"
    elif mismatch := _qos_mismatch([(COMMAND_QOS, each.qos_profile) for each in of_type]):
        yield (
            f"QoS mismatch on {topic} ({mismatch}). Commands are reliable and volatile: change "
            f"the base's qos_overrides.{topic}.subscription, or base.cmd_vel_topic"
        )


def command_notes(node: Node, robot: Robot) -> Iterator[str]:
    """Yield a note if the subscriber to a robot's commands may be a recorder, and not its base."""
    topic = robot.topic(robot.base.cmd_vel_topic)
    subscribers = command_subscribers(node, topic)
    if subscribers and not any(_publishes_data(node, each) for each in subscribers):
        yield (
            f"{subscribers[0].node_name} subscribes to {topic} but, unlike a base or a mux, "
            "publishes nothing. Is it the base, or does it only listen?"
        )


def _publishes_data(node: Node, endpoint: Any) -> bool:
    try:
        topics = node.get_publisher_names_and_types_by_node(
            endpoint.node_name, endpoint.node_namespace
        )
    except RuntimeError:  # the node has gone, or is no ROS node, like many a base's firmware
        return True
    return any(not kinds[0].startswith(_HOUSEKEEPING) for _, kinds in topics)


def _inputs(robot: Robot) -> Iterator[_Input]:
    base = robot.base
    for topic in base.pose_topics:
        qos = LATCHED if topic.latched else NEWEST_ONLY
        yield _Input(f"base.{topic.setting}", robot.topic(topic.name), topic.message_type, qos)
    if base.scan_topic:
        yield _Input("base.scan_topic", robot.topic(base.scan_topic), _LASER_SCAN)


def _qos_mismatch(pairs: Sequence[tuple[QoSProfile, QoSProfile]]) -> str:
    """Return why no (publisher, subscription) pair is compatible; empty if one is."""
    reason = ""
    for publisher, subscription in pairs:
        verdict, reason = qos_check_compatible(_explicit(publisher), _explicit(subscription))
        if verdict != QoSCompatibility.ERROR:
            return ""
    return str(reason).removeprefix("ERROR: ").split(";")[0]


def _explicit(qos: QoSProfile) -> QoSProfile:
    """Spell out "no limit" as the graph does. rclpy would take it to be laxer than infinity."""
    qos = copy(qos)
    for limit in ("deadline", "liveliness_lease_duration"):
        if not getattr(qos, limit).nanoseconds:
            setattr(qos, limit, Infinite)
    return qos
