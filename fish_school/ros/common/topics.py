"""The topics that a whole school shares, and our quality-of-service profiles."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

ORDERS_TOPIC = "/fish_school/orders"
HEARTBEAT_TOPIC = "/fish_school/heartbeat"
GOAL_TOPIC = "/goal_pose"
STATUS_TOPIC = "/diagnostics"

NEWEST_ONLY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For poses and scans. Best effort hears both best-effort and reliable publishers."""
QUEUED = QoSProfile(depth=500, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For a topic that several robots share, and for a listener that wants every message."""
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""For a source that is silent while its robot stands, so that its last message still arrives."""
COMMAND_QOS = QoSProfile(depth=1)
"""Reliable, which every kind of base can hear, and never a queue of old commands."""
