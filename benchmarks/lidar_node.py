"""What `pose_source: lidar` adds to the cost of a robot's processes. See docs/localisation.md.

Four robots roam in the built-in simulator, and the first has a controller of its own. Give other
floors as overrides, such as `world.map=depot.yaml`. Set ROS_DOMAIN_ID to an unused domain.
"""

import os
import sys
import time
from collections.abc import Sequence

import numpy as np
import psutil

from benchmarks.node import cost

_CASES = ["base.pose_source=odometry", "base.scan_topic=scan", "base.pose_source=lidar"]
_ROUNDS, _SAMPLES = 3, 4  # of ten seconds each


def share_of_a_core(changes: Sequence[str]) -> tuple[float, float]:
    """Return the mean cost of the first robot's controller and watchdog, and its memory (MB)."""
    overrides = ["robots=4", "goal=null", "autostart=true", *changes]

    def start(node: str, *parameters: str) -> psutil.Popen:
        given = ["scenario:=office", f"overrides:={overrides}", *parameters]
        words = [word for each in given for word in ("-p", each)]
        module = f"fish_school.ros.{node}_node"
        return psutil.Popen([sys.executable, "-m", module, "--ros-args", *words])

    started = [start("simulator")]
    try:
        for names in ("fish2,fish3,fish4", "fish1"):
            started.append(start("controller", f"robot:={names}", "use_sim_time:=true"))
        time.sleep(12)
        shares, megabytes = zip(*(cost(started[-1]) for _ in range(_SAMPLES)), strict=True)
    finally:
        for process in started:
            process.terminate()
        psutil.wait_procs(started)
    return float(np.mean(shares)), max(megabytes)


if __name__ == "__main__":
    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"}
    # The cases take turns, since a computer's speed wanders.
    rounds = [[share_of_a_core([case, *sys.argv[1:]]) for case in _CASES] for _ in range(_ROUNDS)]
    for case, (shares, memory) in zip(_CASES, np.transpose(rounds, (1, 2, 0)), strict=True):
        spread = f"{shares.min():.1%} to {shares.max():.1%}"
        print(f"| `{case}` | {shares.mean():.1%} | {spread} | {memory.max():.0f} MB |")
