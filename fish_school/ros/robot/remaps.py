"""Applying ROS remapping rules to a robot's own topics."""

from rclpy.node import Node

from fish_school.ros.common.graph import scan_topic_to_try
from fish_school.ros.common.topics import CLOCK_TOPIC, remapped
from fish_school.scenario.robot import Robot


def command_topic(node: Node, robot: Robot, shares_node: bool) -> str:
    """Return the topic for a robot's commands.

    ROS reads a rule such as `cmd_vel:=cmd_vel_nav` within the node's namespace, which need not be
    the robot's. The rule must still apply, or a mux would be bypassed.
    """
    pattern = robot.base.cmd_vel_topic.replace("{name}", robot.name)
    full_name = robot.topic(pattern)
    if remapped(node, full_name) or not (target := remapped(node, pattern)):
        return full_name
    namespace = node.get_namespace().rstrip("/")
    return robot.topic(target.removeprefix(f"{namespace}/")) if shares_node else target


def remaps_as_text(node: Node, robot: Robot, commanded_topic: str) -> str:
    """Return `FROM:=TO` for each of a robot's topics that is not where its scenario says."""
    base, scan_topic = robot.base, scan_topic_to_try(robot)
    inputs = filter(None, [*(each.name for each in base.pose_topics), scan_topic, CLOCK_TOPIC])
    names = {topic: node.resolve_topic_name(topic) for topic in map(robot.topic, inputs)}
    names[robot.topic(base.cmd_vel_topic)] = commanded_topic
    return " ".join(f"{old}:={new}" for old, new in names.items() if old != new)
