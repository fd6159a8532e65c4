"""Waiting on a robot's nodes with as little memory as Python can.

Checking a scenario loads numpy, and scipy for a map. That is up to a third of a robot's memory, and
the only way to give it back is to start the process anew.
"""

import json
import os
import shutil
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import NoReturn

from fish_school.common.failures import FAILURES, describe_failure
from fish_school.ros.launching.processes import ProcessSpec, supervise

_JOB_FILE = "supervisor.json"


def become_supervisor(processes: Sequence[ProcessSpec], duration: float, folder: str) -> NoReturn:
    """Replace this process by one that runs these for `duration` s, and then removes `folder`."""
    Path(folder, _JOB_FILE).write_text(json.dumps([[*map(asdict, processes)], duration]))
    sys.stdout.flush()
    sys.stderr.flush()
    # The words that were typed stay, so that `ps` and `pkill -f` still know the process.
    os.execv(sys.executable, [sys.executable, "-m", __name__, folder, *sys.argv])


def _main(folder: str) -> int:
    try:
        processes, duration = json.loads(Path(folder, _JOB_FILE).read_text())
        end = time.monotonic() + duration
        specs = [ProcessSpec(**each) for each in processes]
        return supervise(specs, lambda: time.monotonic() > end)
    except FAILURES as error:
        print(f"fish-school: {describe_failure(error)}", file=sys.stderr)
        return 1
    finally:
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    raise SystemExit(_main(sys.argv[1]))
