"""Waiting on a robot's nodes with as little memory as Python can.

Checking a scenario loads numpy, and scipy for a map. That is a third of a robot's memory, and the
only way to give it back is to start the process anew.
"""

import json
import os
import shutil
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict
from typing import NoReturn

from fish_school.ros.launching.processes import ProcessSpec, supervise

_JOB_VARIABLE = "FISH_SCHOOL_JOB"


def become_supervisor(processes: Sequence[ProcessSpec], duration: float, folder: str) -> NoReturn:
    """Replace this process by one that runs these for `duration` s, and then removes `folder`."""
    job = json.dumps([[*map(asdict, processes)], duration, folder])
    sys.stdout.flush()
    sys.stderr.flush()
    # The words that were typed stay, so that `ps` and `pkill -f` still know the process.
    command = [sys.executable, "-m", __name__, *sys.argv]
    os.execve(sys.executable, command, os.environ | {_JOB_VARIABLE: job})


def _main() -> int:
    processes, duration, folder = json.loads(os.environ.pop(_JOB_VARIABLE))
    end = time.monotonic() + duration
    try:
        specs = [ProcessSpec(**each) for each in processes]
        return supervise(specs, lambda: time.monotonic() > end)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    raise SystemExit(_main())
