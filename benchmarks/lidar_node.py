"""What `pose_source: lidar` adds to the cost of a robot's processes.

Two schools of four roam in the built-in simulator, one on bare odometry and one with lidars. They
run at once, since a computer's speed wanders. The first robot of each has a controller of its own.
Set ROS_DOMAIN_ID to an unused domain; the next one is used too.
"""

import os
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from benchmarks.node import cost
from benchmarks.tables import write_table

_SOURCES = ("odometry", "lidar")
_SAMPLES = 18  # of ten seconds each


def start_school(changes: Sequence[str], domain: int) -> list[psutil.Popen]:
    """Return a school's processes, of which the last is the first robot's controller."""
    overrides = ["robots=4", "goal=null", "autostart=true", *changes]

    def start(node: str, *parameters: str) -> psutil.Popen:
        given = ["scenario:=office", f"overrides:={overrides}", *parameters]
        words = [word for each in given for word in ("-p", each)]
        command = [sys.executable, "-m", f"fish_school.ros.{node}_node", "--ros-args", *words]
        return psutil.Popen(command, env=os.environ | {"ROS_DOMAIN_ID": str(domain)})

    groups = ("fish2,fish3,fish4", "fish1")
    controllers = [start("controller", f"robot:={each}", "use_sim_time:=true") for each in groups]
    return [start("simulator"), *controllers]


def main() -> None:
    """Measure the cost of each school's first controller, with its watchdog."""
    first_domain = int(os.environ.get("ROS_DOMAIN_ID", 0))
    schools = [
        start_school([f"base.pose_source={source}"], domain)
        for domain, source in enumerate(_SOURCES, first_domain)
    ]
    try:
        time.sleep(15)
        with ThreadPoolExecutor() as pool:
            measured = [school[-1] for school in schools]
            shares = np.transpose([[*pool.map(cost, measured)] for _ in range(_SAMPLES)])
    finally:
        started = [process for school in schools for process in school]
        for process in started:
            process.terminate()
        psutil.wait_procs(started)
    rows = zip(_SOURCES, (f"{share.mean():.1%}" for share in shares), strict=True)
    write_table("lidar_node", ["Pose source", "Share of a core"], rows)


if __name__ == "__main__":
    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"}
    main()
