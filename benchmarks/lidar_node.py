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

_SAMPLES = 4  # of ten seconds each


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
    for source in ("odometry", "lidar"):
        share, memory = share_of_a_core([f"base.pose_source={source}", *sys.argv[1:]])
        print(f"| {source} | {share:.1%} | {memory:.0f} MB |", flush=True)
