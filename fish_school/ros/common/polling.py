"""Subscriptions and services that are read periodically, instead of through callbacks.

rclpy has no public way to do that, so this file alone calls its C handles, and
test/ros/common/test_polling.py pins those calls. Only the newest message matters to a controller,
and rclpy's executor costs more for each message the more subscriptions it watches: see
benchmarks/node.py. A service is polled so that a stop can drain the starts that are still queued.
"""

import struct
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message, serialize_message

from fish_school.common import cdr
from fish_school.ros.common.topics import NEWEST_ONLY


class SkippedByExecutor(ReentrantCallbackGroup):  # type: ignore[misc]
    """A callback group that stays out of the wait set.

    Its entities cost the executor nothing, and can be destroyed at any time.
    """

    def can_execute(self, entity: Any) -> bool:
        """Return False for every entity."""
        return False


class PolledSubscription:
    """Holds the newest messages of one topic. One that cannot be read is logged and dropped."""

    def __init__(
        self,
        node: Node,
        kind: type,
        topic: str,
        qos: QoSProfile = NEWEST_ONLY,
        decode: Callable[[bytes], Any] | None = None,
    ) -> None:
        """With `decode`, a message is not built: it is what that makes of its plain CDR."""
        self._node, self._kind, self._decode = node, kind, decode
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, qos, callback_group=SkippedByExecutor(), raw=bool(decode)
        )
        self._handle, self._has_warned = self._subscription.handle, False

    def take(self) -> Any:
        """Return the oldest message that is held, or None."""
        taken = self.take_with_info()
        return taken[0] if taken else None

    def take_with_info(self) -> tuple[Any, dict[str, Any]] | None:
        """Return the same message with the middleware's message info, or None."""
        if not self._decode:
            return self._handle.take_message(self._kind, False)
        while taken := self._handle.take_message(self._kind, True):
            data, info = taken
            try:
                if not cdr.is_plain(data):  # the middleware knows the other encapsulations
                    data = serialize_message(deserialize_message(data, self._kind))
                return self._decode(data), info
            except (RuntimeError, struct.error):
                self._warn_once(data)
        return None

    def close(self) -> None:
        """Unsubscribe. Nothing may be taken after this."""
        self._node.destroy_subscription(self._subscription)

    def _warn_once(self, data: bytes) -> None:
        if not self._has_warned:
            self._node.get_logger().warning(
                f"ignoring messages on {self._subscription.topic_name} that cannot be read as "
                f"{self._kind.__name__}; their CDR encapsulation is 0x{data[:2].hex()}"
            )
        self._has_warned = True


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
