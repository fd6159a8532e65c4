"""Starting processes together, and ending them together."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from fish_school.ros.common.shutdown import ShutdownSignal

_GRACE = 5.0  # s between signals, as in ros2 launch
# Kills a process group at the end of its stdin, which closes when this process dies.
# PR_SET_PDEATHSIG would miss grandchildren, such as Jetty's window.
_KILL_GROUP_AFTER_US = ["sh", "-c", 'read _; kill -s KILL -- "-$0"']


@dataclass(frozen=True)
class ProcessSpec:
    """A process to start, with what it adds to the environment."""

    name: str
    command: list[str]
    environment: dict[str, str] = field(default_factory=dict)
    essential: bool = True
    """Whether all the processes should end when this one does."""


class ChildProcesses:
    """Processes that end with a `with` block: by SIGINT, then SIGTERM, then SIGKILL.

    `detached` is for third-party programs. Each then leads a process group, which gets our
    signals and not the terminal's, and the whole group is killed if this process is.
    """

    def __init__(
        self, processes: Sequence[ProcessSpec], grace: float, detached: bool = False
    ) -> None:
        self._processes, self._grace, self._detached = processes, grace, detached
        self._running: dict[subprocess.Popen[bytes], ProcessSpec] = {}
        self._reapers: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> ChildProcesses:
        try:
            for process in self._processes:
                child = subprocess.Popen(
                    process.command,
                    env=os.environ | process.environment,
                    stdin=subprocess.DEVNULL,
                    stdout=sys.stderr,  # stdout is for results
                    start_new_session=self._detached,
                )
                self._running[child] = process
                if self._detached:
                    command = [*_KILL_GROUP_AFTER_US, str(child.pid)]
                    reaper = subprocess.Popen(
                        command, stdin=subprocess.PIPE, start_new_session=True
                    )
                    self._reapers.append(reaper)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        children = list(self._running)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
            for child in children:
                if self._detached:
                    with suppress(ProcessLookupError):
                        os.killpg(child.pid, number)
                else:
                    child.send_signal(number)
            deadline = time.monotonic() + self._grace
            while any(child.poll() is None for child in children) and time.monotonic() < deadline:
                time.sleep(0.02)
        for reaper in self._reapers:
            reaper.kill()
            reaper.communicate()

    def ended(self) -> tuple[str, int] | None:
        """Return the name and the exit code of an essential process that has ended, if one has."""
        codes = (
            (each.name, child.poll()) for child, each in self._running.items() if each.essential
        )
        return next(((name, code) for name, code in codes if code is not None), None)


def supervise(
    processes: Sequence[ProcessSpec], finished: Callable[[], bool] = lambda: False
) -> int:
    """Run processes until one ends, a signal comes or `finished()` is true; return an exit code."""
    shutdown = ShutdownSignal()
    with ChildProcesses(processes, _GRACE) as children:
        while not ((ended := children.ended()) or shutdown.reason or finished()):
            time.sleep(0.05)
        if shutdown.reason or not ended or not ended[1]:
            return 0
        print("fish-school: {} ended with code {}; ending the rest".format(*ended), file=sys.stderr)
        return 2 if ended[1] == 2 else 1
