"""Running a plan where there is no `ros2 launch`."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence

from fish_school.ros.ending import Ending
from fish_school.ros.plan import Process

_GRACE = 5.0  # s between signals, as in ros2 launch


def supervise(processes: Sequence[Process], finished: Callable[[], bool] = lambda: False) -> int:
    """Run processes until one ends, a signal comes or `finished` says so; return an exit code."""
    ending = Ending()
    children: dict[str, subprocess.Popen[bytes]] = {}
    try:
        for process in processes:
            children[process.name] = subprocess.Popen(
                process.command,
                env=os.environ | process.environment,
                stdin=subprocess.DEVNULL,
                stdout=sys.stderr,  # stdout is for results
            )
        while not (ending.reason or finished()):
            for name, child in children.items():
                if (code := child.poll()) is not None:
                    return 0 if ending.reason else _report(name, code)
            time.sleep(0.05)
        return 0
    finally:
        _end(list(children.values()))


def _report(name: str, code: int) -> int:
    if code:
        print(f"fish-school: {name} ended with code {code}; ending the rest", file=sys.stderr)
    return code if code in (0, 2) else 1


def _end(children: Sequence[subprocess.Popen[bytes]]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        for child in children:
            child.send_signal(number)
        deadline = time.monotonic() + _GRACE
        while any(child.poll() is None for child in children) and time.monotonic() < deadline:
            time.sleep(0.02)
