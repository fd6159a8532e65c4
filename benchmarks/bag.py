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

from fish_school.common.cdr import ODOMETRY
from fish_school.ros.common.messages import stamp, write_pose
from fish_school.ros.tools.bag_writer import BagWriter

ROBOTS, TICKS = 20, 3600 * 20

with TemporaryDirectory() as folder:
    topics, message = [f"/fish{number + 1}/odom" for number in range(ROBOTS)], Odometry()
    bag = BagWriter(Path(folder), dict.fromkeys(topics, ODOMETRY))
    for tick in trange(TICKS, desc="writing", disable=None):
        message.header.stamp = stamp(1 + tick / 20)
        for number, topic in enumerate(topics):
            write_pose(message.pose.pose, complex(tick / 200, 0.8 * number), 0.0)
            bag.write(topic, 10**9 + tick * 50_000_000, serialize_message(message))
        if tick % 1000 == 0:
            bag.flush()
    bag.close()

    started = time.monotonic()
    command = [
        sys.executable,
        "-m",
        "fish_school",
        "analyze",
        folder,
        "--plot",
        f"{folder}/run.png",
    ]
    _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
    print(
        f"{time.monotonic() - started:.0f} s, {usage.ru_maxrss / 1024:.0f} MB, exit status {status}"
    )
