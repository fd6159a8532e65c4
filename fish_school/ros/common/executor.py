"""An executor with low-overhead timers.

rclpy's executor rebuilds its wait set each time that it wakes, which takes about as long as a
control step. So the wait runs in a background thread, and wakes only for a message or a service
call. Every callback still runs in the spinning thread, one at a time. A timer must not destroy an
entity in the wait set; it may destroy polled ones.
"""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node


@dataclass
class _Timer:
    period: float
    callback: Callable[[], None]
    due_at: float


class NodeExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """Spins one node. Until `call_every` is used, it behaves as a SingleThreadedExecutor."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self.add_node(node)
        self._steady_timers: list[_Timer] = []
        self._waiter = ThreadPoolExecutor(max_workers=1, thread_name_prefix="wait_set")
        self._next_work: Future[Any] | None = None
        self._wake_waiter = node.create_guard_condition(lambda: None)

    def call_every(self, period: float, callback: Callable[[], None]) -> None:
        """Add a timer of `period` (s) on the steady clock. Missed calls are skipped."""
        self._steady_timers.append(_Timer(period, callback, time.monotonic() + period))

    def spin_once(self, timeout_sec: float) -> None:
        """Wait for a callback or a timer, for `timeout_sec` at most, and run what is due."""
        if not self._steady_timers:
            super().spin_once(timeout_sec)
            return
        work = self._next_work = self._next_work or self._await_work()
        until_due = min(timer.due_at for timer in self._steady_timers) - time.monotonic()
        if wait([work], min(max(until_due, 0), timeout_sec)).done:
            task, _, _ = work.result()
            task()
            task.result()  # re-raises the callback's exception
            self._next_work = self._await_work()  # now, so that slow timers do not delay a stop
        self._run_due_timers()

    def close(self) -> None:
        """End the background thread, which must not outlive the node."""
        self._wake_waiter.trigger()
        self._waiter.shutdown()
        # The thread may end with a pending callback, which can no longer run.
        warnings.filterwarnings("ignore", "coroutine '.*Executor.*' was never awaited")

    def _await_work(self) -> Future[Any]:
        return self._waiter.submit(self.wait_for_ready_callbacks)

    def _run_due_timers(self) -> None:
        for timer in self._steady_timers:
            late = time.monotonic() - timer.due_at
            if late >= 0:
                timer.due_at += timer.period * (1 + late // timer.period)
                timer.callback()
