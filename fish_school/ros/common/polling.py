"""Subscriptions and services that are read periodically, instead of through callbacks.

Only the newest message matters to a controller, and rclpy's executor costs more for each
message the more subscriptions it watches.
"""

from contextlib import suppress
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from fish_school.ros.common.topics import NEWEST_ONLY


class SkippedByExecutor(ReentrantCallbackGroup):  # type: ignore[misc]
    """A callback group that stays out of the wait set.

    Its entities cost the executor nothing, and can be destroyed at any time.
    """

    def can_execute(self, entity: Any) -> bool:
        """Return False for every entity."""
        return False


class PolledSubscription:
    """Holds the newest message of one topic; with `raw`, as serialized bytes."""

    def __init__(
        self, node: Node, kind: type, topic: str, qos: QoSProfile = NEWEST_ONLY, raw: bool = False
    ) -> None:
        self._node, self._kind, self._raw = node, kind, raw
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, qos, callback_group=SkippedByExecutor(), raw=raw
        )
        self._handle = self._subscription.handle

    def take(self) -> Any:
        """Return the newest message that came since the last call, or None."""
        taken = self.take_with_info()
        return taken[0] if taken else None

    def take_with_info(self) -> tuple[Any, dict[str, Any]] | None:
        """Return the same message with the middleware's message info, or None."""
        return self._handle.take_message(self._kind, self._raw)

    def close(self) -> None:
        """Unsubscribe. Nothing may be taken after this."""
        self._node.destroy_subscription(self._subscription)


class PolledService:
    """A service with an empty request, whose response can be sent long after the call."""

    def __init__(self, node: Node, kind: Any, name: str) -> None:
        self._node, self._kind = node, kind
        self._service = node.create_service(
            kind, name, lambda _, response: response, callback_group=SkippedByExecutor()
        )

    def take(self) -> Any:
        """Return the header of the next pending request, to pass to `answer`, or None."""
        handle = self._service.handle
        with handle:
            _, caller = handle.service_take_request(self._kind.Request)
        return caller

    def answer(self, caller: Any, **fields: Any) -> None:
        """Send a caller its response."""
        with suppress(RuntimeError):  # some releases raise if the caller has gone
            self._service.send_response(self._kind.Response(**fields), caller)

    def close(self) -> None:
        """Withdraw the service."""
        self._node.destroy_service(self._service)
