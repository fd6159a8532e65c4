"""The scheduler of every node, in simulated and in physical time.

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
class Timer:
    """A periodic callback. Times are whole ns, so that a simulator's tick is never just missed."""

    clock: Callable[[], int]
    period: int
    callback: Callable[[], None]
    due_at: int

    def run_if_due(self) -> None:
        """Keep to the beat: skip missed calls, and follow a clock that a reset has put back."""
        late = self.clock() - self.due_at
        self.due_at += self.period * (1 + late // self.period)
        if late >= 0:
            self.callback()


class NodeExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """Spins one node, and runs the timers of `call_every`."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self.add_node(node)
        self._node_clock = node.get_clock()
        self._timers: list[Timer] = []
        self._waiter = ThreadPoolExecutor(max_workers=1, thread_name_prefix="wait_set")
        self._next_work: Future[Any] | None = None
        self._wake_waiter = node.create_guard_condition(lambda: None)

    def call_every(
        self, period: float, callback: Callable[[], None], simulated: bool = False
    ) -> Timer:
        """Add a timer of `period` (s), on the steady clock or, if `simulated`, on /clock."""
        clock = self._simulated_time if simulated else time.monotonic_ns
        length = int(period * 1e9)
        self._timers.append(Timer(clock, length, callback, clock() + length))
        return self._timers[-1]

    def cancel(self, timer: Timer) -> None:
        """Remove a timer. Its own callback may do so."""
        self._timers = [each for each in self._timers if each is not timer]

    def spin_once(self, timeout_sec: float) -> None:
        """Wait for a callback or a timer, for `timeout_sec` at most, and run what is due."""
        work = self._next_work = self._next_work or self._await_work()
        # A simulated timer falls due only with a message on /clock, which ends the wait.
        now, steady = time.monotonic_ns(), time.monotonic_ns
        waits = [(each.due_at - now) / 1e9 for each in self._timers if each.clock is steady]
        if wait([work], max(min([timeout_sec, *waits]), 0)).done:
            task, _, _ = work.result()
            task()
            task.result()  # re-raises the callback's exception
            self._next_work = self._await_work()  # now, so that slow timers do not delay a stop
        for timer in self._timers:
            timer.run_if_due()

    def close(self) -> None:
        """End the background thread, which must not outlive the node."""
        self._wake_waiter.trigger()
        self._waiter.shutdown()
        # The thread may end with a pending callback, which can no longer run.
        warnings.filterwarnings("ignore", "coroutine '.*Executor.*' was never awaited")

    def _simulated_time(self) -> int:
        return int(self._node_clock.now().nanoseconds)

    def _await_work(self) -> Future[Any]:
        return self._waiter.submit(self.wait_for_ready_callbacks)
