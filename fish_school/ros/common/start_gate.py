"""Synchronising the processes of a simulated school.

Each controller, and the recorder, reports when it is ready, and the simulator then publishes one
start signal. After that, each controller reports the clock tick that it has sent commands for.
"""

import time
from collections.abc import Iterable
from contextlib import suppress

from rclpy.node import Node
from std_msgs.msg import Empty, String

from fish_school.common.errors import abbreviated_list
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import LATCHED, QUEUED

READY_TOPIC = "/fish_school/ready"
"""`NAME,NAME` before the start, and `NAME,NAME@TIME` after each step."""
GO_TOPIC = "/fish_school/go"
GATE_PERIOD = 0.1  # s
_MAX_STEP_WAIT = 0.5  # s; by then the controller's watchdog has timed out too


class StartGate:
    """The simulator's side: waits for the nodes, then publishes the start signal."""

    def __init__(self, node: Node, prefix: str, names: Iterable[str], limit: float) -> None:
        """Wait for all of `names`, but give up if none becomes ready for `limit` (s)."""
        self._logger, self._limit = node.get_logger(), limit
        self._missing = list(names)
        self._late: set[str] = set()
        self._answered: dict[str, float] = {}
        self._progress_at = time.monotonic()
        self.is_open = not self._missing
        self._ready = PolledSubscription(node, String, prefix + READY_TOPIC, QUEUED)
        self._go = node.create_publisher(Empty, prefix + GO_TOPIC, LATCHED)
        if self.is_open:
            self._go.publish(Empty())
        else:
            self._logger.info(f"waiting for {abbreviated_list(self._missing)}")

    def update(self) -> None:
        """Open the gate if all are ready or the wait has timed out. Call once per GATE_PERIOD."""
        if self.is_open:
            return
        if self._receive().intersection(self._missing):
            self._missing = [name for name in self._missing if name not in self._answered]
            self._progress_at = time.monotonic()
        if not self._missing:
            self._logger.info("all are ready, so the school starts")
        elif time.monotonic() - self._progress_at > self._limit:
            missing = ", ".join(self._missing)
            self._logger.warning(f"starting without {missing}: not ready after {self._limit:g} s")
        else:
            return
        self._go.publish(Empty())
        self.is_open = True

    def wait_for_commands(self, robots: Iterable[str], tick: float) -> None:
        """Wait until the controllers of `robots` have answered a tick of the clock (s).

        Otherwise the computer's load would decide how late a command is, and one seed would give
        many runs. A controller that takes too long is not waited for until it has caught up.
        """
        deadline, before = time.monotonic() + _MAX_STEP_WAIT, tick - 1e-6
        self._receive()
        awaited = [name for name in robots if name in self._answered and name not in self._late]
        while any(self._answered[name] < before for name in awaited):
            if time.monotonic() > deadline:
                break
            time.sleep(0.001)
            self._receive()
        self._late = {name for name, answered in self._answered.items() if answered < before}

    def _receive(self) -> set[str]:
        """Process the pending messages, and return the names in them."""
        senders = set()
        for message in iter(self._ready.take, None):
            names, _, tick = message.data.partition("@")
            with suppress(ValueError):
                self._answered |= dict.fromkeys(names.split(","), float(tick or 0))
                senders.update(names.split(","))
        return senders


class StartSignal:
    """A node's side: reports readiness and receives the start signal, if it is `awaited`."""

    def __init__(self, node: Node, prefix: str, names: Iterable[str], awaited: bool) -> None:
        self._names, self._awaited = ",".join(names), awaited
        self._given = not awaited
        if awaited:
            self._ready = node.create_publisher(String, prefix + READY_TOPIC, QUEUED)
            self._go = PolledSubscription(node, Empty, prefix + GO_TOPIC, LATCHED)

    def is_given(self) -> bool:
        """Return whether the school has started."""
        self._given = self._given or self._go.take() is not None
        return self._given

    def report_ready(self) -> None:
        """Report that this node is ready. Call once per GATE_PERIOD until the signal is given."""
        self._ready.publish(String(data=self._names))

    def report_answered(self, tick: float) -> None:
        """Tell the simulator that the commands for this tick of its clock (s) have been sent."""
        if self._awaited and self._given:
            self._ready.publish(String(data=f"{self._names}@{tick!r}"))
