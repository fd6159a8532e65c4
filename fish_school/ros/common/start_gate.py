"""Keeping a simulated school together in time, although each of its processes has its own pace.

Each controller, and the recorder, says when it is ready, and the simulator then gives one signal
to start. After that, a controller says which tick of the clock it has answered.
"""

import time
from collections.abc import Iterable
from contextlib import suppress

from rclpy.node import Node
from std_msgs.msg import Empty, String

from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import LATCHED, QUEUED

READY_TOPIC = "/fish_school/ready"
"""`NAME,NAME` before the start, and `NAME,NAME@TIME` after each step."""
GO_TOPIC = "/fish_school/go"
GATE_PERIOD = 0.1  # s
_MAX_STEP_WAIT = 0.5  # s, after which a controller's watchdog also gives it up


class StartGate:
    """The simulator's end."""

    def __init__(self, node: Node, prefix: str, names: Iterable[str], limit: float) -> None:
        """Wait for all of `names`, but for no longer than `limit` (s) without news of any."""
        self._logger, self._limit = node.get_logger(), limit
        self._missing = list(names)
        self._late: set[str] = set()
        self._answered: dict[str, float] = {}
        self._news_at = time.monotonic()
        self.is_open = not self._missing
        self._ready = PolledSubscription(node, String, prefix + READY_TOPIC, QUEUED)
        self._go = node.create_publisher(Empty, prefix + GO_TOPIC, LATCHED)
        if self.is_open:
            self._go.publish(Empty())
        else:
            self._logger.info(f"waiting for {_listed(self._missing)}")

    def update(self) -> None:
        """Open if it is time to. Call this once in each GATE_PERIOD."""
        if self.is_open:
            return
        if self._listen().intersection(self._missing):
            self._missing = [name for name in self._missing if name not in self._answered]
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

    def wait_for_commands(self, robots: Iterable[str], tick: float) -> None:
        """Wait until the controllers of `robots` have answered a tick of the clock (s).

        Otherwise the computer's load would decide how late a command is, and one seed would give
        many runs. A controller that takes too long is not waited for until it has caught up.
        """
        deadline, before = time.monotonic() + _MAX_STEP_WAIT, tick - 1e-6
        self._listen()
        awaited = [name for name in robots if name in self._answered and name not in self._late]
        while any(self._answered[name] < before for name in awaited):
            if time.monotonic() > deadline:
                break
            time.sleep(0.001)
            self._listen()
        self._late = {name for name, answered in self._answered.items() if answered < before}

    def _listen(self) -> set[str]:
        """Take in what has come, and return from whom."""
        heard = set()
        for message in iter(self._ready.take, None):
            names, _, tick = message.data.partition("@")
            with suppress(ValueError):
                self._answered |= dict.fromkeys(names.split(","), float(tick or 0))
                heard.update(names.split(","))
        return heard


class StartSignal:
    """The end of a node that the simulator waits for, if it is `awaited`."""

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

    def say_ready(self) -> None:
        """Tell the simulator. Call this once in each GATE_PERIOD until the signal is given."""
        self._ready.publish(String(data=self._names))

    def say_answered(self, tick: float) -> None:
        """Tell the simulator that the commands for this tick of its clock (s) have been sent."""
        if self._awaited and self._given:
            self._ready.publish(String(data=f"{self._names}@{tick!r}"))


def _listed(names: list[str]) -> str:
    return ", ".join(names) if len(names) < 7 else f"{names[0]} and {len(names) - 1} more"
