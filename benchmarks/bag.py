"""Time and memory to analyse a one-hour bag of 20 robots at 20 Hz. Needs 1.5 GB of disk."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from tqdm import trange

from benchmarks.tables import write_table
from fish_school.common.cdr import ODOMETRY
from fish_school.ros.common.messages import stamp, write_pose
from fish_school.ros.tools.bag_writer import BagWriter

ROBOTS, TICKS = 20, 3600 * 20


def write_bag(folder: Path) -> None:
    """Write the odometry of robots that drive abreast."""
    topics, message = [f"/fish{number + 1}/odom" for number in range(ROBOTS)], Odometry()
    bag = BagWriter(folder, dict.fromkeys(topics, ODOMETRY))
    for tick in trange(TICKS, desc="writing", disable=None):
        message.header.stamp = stamp(1 + tick / 20)
        for number, topic in enumerate(topics):
            write_pose(message.pose.pose, complex(tick / 200, 0.8 * number), 0.0)
            bag.write(topic, 10**9 + tick * 50_000_000, serialize_message(message))
        if tick % 1000 == 0:
            bag.flush()
    bag.close()


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        write_bag(Path(scratch))
        command = [sys.executable, "-m", "fish_school", "analyze", scratch]
        started = time.monotonic()
        analysis = subprocess.Popen([*command, f"--plot={scratch}/run.png"])
        _, status, usage = os.wait4(analysis.pid, 0)
        seconds = time.monotonic() - started
    assert status == 0
    row = f"{ROBOTS * TICKS:,}", f"{seconds:.0f} s", f"{usage.ru_maxrss / 1024:.0f} MB"
    write_table("bag", ["Messages", "Time", "Peak memory"], [row])
