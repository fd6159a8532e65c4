"""Starting a simulated school together, although its processes come up one by one.

Each controller, and the recorder, says when it is ready. The simulator then gives one signal.
"""

import time
from collections.abc import Iterable

from rclpy.node import Node
from std_msgs.msg import Empty, String

from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import LATCHED, QUEUED

READY_TOPIC = "/fish_school/ready"
GO_TOPIC = "/fish_school/go"
GATE_PERIOD = 0.1  # s


class StartGate:
    """The simulator's end."""

    def __init__(self, node: Node, prefix: str, names: Iterable[str], limit: float) -> None:
        """Wait for all of `names`, but for no longer than `limit` (s) without news of any."""
        self._logger, self._limit = node.get_logger(), limit
        self._missing = list(names)
        self.is_open = not self._missing
        if not self.is_open:
            self._ready = PolledSubscription(node, String, prefix + READY_TOPIC, QUEUED)
            self._go = node.create_publisher(Empty, prefix + GO_TOPIC, LATCHED)
            self._news_at = time.monotonic()
            self._logger.info(f"waiting for {_listed(self._missing)}")

    def update(self) -> None:
        """Open if it is time to. Call this once in each GATE_PERIOD."""
        if self.is_open:
            return
        ready = {name for each in iter(self._ready.take, None) for name in each.data.split(",")}
        if ready.intersection(self._missing):
            self._missing = [name for name in self._missing if name not in ready]
            self._news_at = time.monotonic()
        if not self._missing:
            self._logger.info("all are ready, so the school starts")
        elif time.monotonic() - self._news_at > self._limit:
            missing = ", ".join(self._missing)
            self._logger.warning(f"starting without {missing}: not ready after {self._limit:g} s")
        else:
            return
        self._go.publish(Empty())
        self.is_open = True


class StartSignal:
    """The end of a node that the simulator waits for."""

    def __init__(self, node: Node, prefix: str, names: Iterable[str], awaited: bool) -> None:
        self._message = String(data=",".join(names))
        self._given = not awaited
        if awaited:
            self._ready = node.create_publisher(String, prefix + READY_TOPIC, QUEUED)
            self._go = PolledSubscription(node, Empty, prefix + GO_TOPIC, LATCHED)

    def is_given(self) -> bool:
        """Return whether the school has started."""
        self._given = self._given or self._go.take() is not None
        return self._given

    def say_ready(self) -> None:
        """Tell the simulator. Call this once in each GATE_PERIOD until the signal is given."""
        self._ready.publish(self._message)


def _listed(names: list[str]) -> str:
    return ", ".join(names) if len(names) < 7 else f"{names[0]} and {len(names) - 1} more"
