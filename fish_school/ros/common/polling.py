"""Subscriptions that are read once a control period instead of through callbacks.

Only the newest message matters to a controller, and rclpy's executor costs more for each
message the more subscriptions it watches.
"""

from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

# Best effort hears both best-effort and reliable publishers.
NEWEST_ONLY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class _Unwatched(ReentrantCallbackGroup):  # type: ignore[misc]
    def can_execute(self, entity: Any) -> bool:
        return False


class Mailbox:
    """Holds the newest message of one topic; with `raw`, as serialized bytes."""

    def __init__(
        self, node: Node, kind: type, topic: str, qos: QoSProfile = NEWEST_ONLY, raw: bool = False
    ) -> None:
        self._kind, self._raw = kind, raw
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, qos, callback_group=_Unwatched(), raw=raw
        )

    def take(self) -> Any:
        """Return the newest message that came since the last call, or None."""
        handle = self._subscription.handle
        with handle:
            taken = handle.take_message(self._kind, self._raw)
        return taken[0] if taken else None
