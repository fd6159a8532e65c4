"""What a large map costs a controller: in time between commands, in memory, and in each step.

Set ROS_DOMAIN_ID to a domain that nothing else uses.
"""

import os
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import psutil
from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile

from benchmarks.bases import Wheels
from benchmarks.tables import write_table
from fish_school.floor.occupancy import FREE, OCCUPIED, OccupancyMap
from fish_school.ros.common.lifecycle import ros_node
from fish_school.ros.common.messages import seconds, write_pose
from fish_school.ros.common.polling import PolledSubscription
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.map_file import write_map
from fish_school.sim.robots.simulation import RobotSimulation

_RESOLUTION, _ROOM, _DOOR = 0.05, 100, 18  # m, and cells
_DRIVE = 2.0  # s towards each goal
_PATIENCE = 120.0  # s


class Live(NamedTuple):
    """Of one real controller."""

    longest_gap: float
    """Between two commands, s."""
    time_to_set_off: float
    """After a new goal, at the slowest, s."""
    peak_memory: float
    """Its greatest resident size, MB."""


def write_building(folder: Path, side: float) -> Path:
    """Write a map of 5 m rooms with a door in each wall, and return its YAML file.

    The walls are ragged, as SLAM leaves them, which makes for many more segments.
    """
    y, x = np.indices([round(side / _RESOLUTION) + 1] * 2)
    ragged = np.random.default_rng(1).random(x.shape) < 0.3
    walls = np.zeros(x.shape, bool)
    for across, along in [(x, y), (y, x)]:
        door = (along % _ROOM - _ROOM // 3) // _DOOR == 0
        walls |= ~door & ((across % _ROOM == 0) | ((across % _ROOM == 1) & ragged))
    cells = np.where(walls, OCCUPIED, FREE).astype(np.int8)
    write_map(OccupancyMap(cells, _RESOLUTION, -2.5 - 2.5j, 0.0), folder / f"building{side}.yaml")
    return folder / f"building{side}.yaml"


def live_controller(map_file: Path, goals: int) -> Live:
    """Send a driving controller to one far corner of a 50 m building after another."""
    command = [sys.executable, "-m", "fish_school.ros.controller_node", "--ros-args"]
    for each in ["robot:=fish1", "autostart:=true", "base.stamped:=true", f"world.map:={map_file}"]:
        command += ["-p", each]
    command += ["-p", 'overrides:=["robots=[{x: 0, y: 0}]"]']
    with ros_node("base") as node, psutil.Popen(command) as controller:
        odometry = node.create_publisher(Odometry, "/fish1/odom", 10)
        operator = node.create_publisher(PoseStamped, "/goal_pose", 10)
        commands = PolledSubscription(node, TwistStamped, "/fish1/cmd_vel", QoSProfile(depth=500))
        wheels, stamps = Wheels(), []

        def play(at_least: float, until_driving: bool) -> float:
            started = time.monotonic()
            while (elapsed := time.monotonic() - started) < at_least or (
                until_driving and not wheels.speed
            ):
                if elapsed > _PATIENCE:
                    raise TimeoutError("the robot does not drive")
                for message in iter(commands.take, None):
                    wheels.speed, wheels.turn_rate = message.twist.linear.x, message.twist.angular.z
                    stamps.append(seconds(message.header.stamp))
                odometry.publish(wheels.odometry())
                time.sleep(0.02)
            return elapsed

        try:
            play(0, until_driving=True)
            stamps.clear()
            waits = []
            for number in range(goals):
                goal = PoseStamped()
                write_pose(goal.pose, [45, 45 + 45j, 45j][number % 3], 0.0)
                operator.publish(goal)
                waits.append(play(1.0, until_driving=True))
                play(_DRIVE, until_driving=False)
            status = Path(f"/proc/{controller.pid}/status").read_text()
        finally:
            controller.terminate()
    peak = int(status.partition("VmHWM:")[2].split()[0]) / 1024
    return Live(float(np.diff(stamps).max()), max(waits), peak)


def step_times(map_file: Path) -> tuple[float, float]:
    """Return the mean step (ms) of six headless robots under way, and the longest of all."""
    changes = [f"world={{map: {map_file}, start: [0, 0]}}", "goal={x: 5, y: 5}"]
    simulation, times = RobotSimulation(load_scenario("office", changes)), []
    for _ in range(1400):
        started = time.process_time()
        simulation.step()
        times.append(1000 * (time.process_time() - started))
    return float(np.mean(times[-1000:])), max(times)


if __name__ == "__main__":
    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"}
    with TemporaryDirectory() as scratch:
        times = {side: step_times(write_building(Path(scratch), side)) for side in (10, 50, 100)}
        rows = [(f"{n} x {n} m", *(f"{each:.1f} ms" for each in times[n])) for n in times]
        write_table("large_map steps", ["Map", "Mean step", "Longest step"], rows)
        live = live_controller(write_building(Path(scratch), 50), goals=20)
    header = ["Longest time between commands", "Longest time to set off", "Peak memory"]
    row = f"{live.longest_gap:.2f} s", f"{live.time_to_set_off:.1f} s", f"{live.peak_memory:.0f} MB"
    write_table("large_map live", header, [row])
