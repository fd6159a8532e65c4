"""The memory of all of one robot's processes.

It is their proportional set size, in which a page that processes share counts once. So no other
Python should run, and this one loads numpy only at its end. Set ROS_DOMAIN_ID to an unused domain.
"""

import os
import sys
import time

import psutil

CASES = {
    "5 robots": ("large", 5, []),
    "50 robots": ("large", 50, []),
    "5 robots in a formation": ("large", 5, ["formation.shape=wedge"]),
    "`office`, with `pose_source: lidar`": ("office", 6, ["base.pose_source=lidar"]),
}
SECONDS = 30


def measure(scenario: str, robots: int, changes: list[str]) -> list[float]:
    """Return the MB of the launcher, the controller and the watchdog of the first robot.

    It has been driving in the built-in simulator.
    """
    overrides, module = [f"robots={robots}", *changes, "autostart=true"], [sys.executable, "-m"]
    others = ",".join(f"fish{number + 1}" for number in range(1, robots))
    given = ["--ros-args", "-p", f"scenario:={scenario}", "-p", f"overrides:={overrides}"]
    peers = ["-p", f"robot:={others}", "-p", "use_sim_time:=true"]
    own = [scenario, "--robot=fish1", "--use-sim-time", *(f"--set={each}" for each in overrides)]
    robot = psutil.Popen([*module, "fish_school", "run", *own])
    rest = [
        psutil.Popen([*module, "fish_school.ros.simulator_node", *given]),
        psutil.Popen([*module, "fish_school.ros.controller_node", *given, *peers]),
    ]
    try:
        time.sleep(SECONDS)
        _end(rest)  # they would bear a share of the libraries
        family = [robot, *robot.children(recursive=True)]
        return [each.memory_full_info().pss / 1024**2 for each in family]
    finally:
        _end([robot, *rest])


def _end(processes: list[psutil.Popen]) -> None:
    for process in processes:
        if process.poll() is None:
            process.terminate()
            process.wait()


if __name__ == "__main__":
    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"}
    sizes = {name: measure(*case) for name, case in CASES.items()}
    rows = [(name, *(f"{n:.0f} MB" for n in [*each, sum(each)])) for name, each in sizes.items()]

    from benchmarks.tables import write_table

    write_table("memory", ["School", "Launcher", "Controller", "Watchdog", "In all"], rows)
