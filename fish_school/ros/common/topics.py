"""The topics that a whole school shares, and our quality-of-service profiles.

A school with a namespace has its `Scenario.prefix` before each of these names.
"""

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

ORDERS_TOPIC = "/fish_school/orders"
HEARTBEAT_TOPIC = "/fish_school/heartbeat"
STOPS_TOPIC = "/fish_school/stops"
STANDING_ORDERS_TOPIC = "/fish_school/standing_orders"
MAP_TOPIC = "/fish_school/map"
GOAL_TOPIC = "/goal_pose"
STATUS_TOPIC = "/diagnostics"
CLOCK_TOPIC = "/clock"
TF_TOPIC, STATIC_TF_TOPIC = "/tf", "/tf_static"

NEWEST_ONLY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For poses and scans. Best effort matches both best-effort and reliable publishers."""
QUEUED = QoSProfile(depth=500, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For a topic that several robots share, and for a listener that wants every message."""
RELIABLY_QUEUED = QoSProfile(depth=500)
"""As QUEUED, for messages that must not be lost."""
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""For a source that is silent while its robot stands, so that its last message still arrives."""
EACH_LATCHED = QoSProfile(depth=500, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""For a listener that wants the last message of each of several latched publishers."""
COMMAND_QOS = QoSProfile(depth=1)
"""Reliable, which matches any base's subscription, and depth 1, so old commands never queue."""


def remapped(node: Node, topic: str) -> str | None:
    """Return the full name that a remapping rule of this node gives a topic, if one does."""
    resolved: str = node.resolve_topic_name(topic)
    return None if resolved == node.resolve_topic_name(topic, only_expand=True) else resolved
