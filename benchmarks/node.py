"""What one robot's controller costs, beside a plain node that only subscribes to the same topics.

Set ROS_DOMAIN_ID to a domain that nothing else uses.
"""

import os
import sys
import time
from contextlib import suppress
from itertools import count

import numpy as np
import psutil
import rclpy
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from rclpy.serialization import serialize_message
from std_msgs.msg import String

from benchmarks.bases import Wheels
from benchmarks.tables import Row, write_table
from fish_school.common.discovery import DISCOVERY_TIME
from fish_school.common.pose_report import POSE_REPORTS_TOPIC, REPORT_PERIOD, PoseReport
from fish_school.ros.common.lifecycle import ros_node
from fish_school.ros.common.messages import seconds
from fish_school.ros.common.polling import PolledSubscription

SECONDS, DT = 10, 0.05
QUEUED = QoSProfile(depth=5000, reliability=ReliabilityPolicy.BEST_EFFORT)


def plain(robots: int) -> None:
    """Be the plain node."""
    with ros_node("plain") as node, suppress(KeyboardInterrupt):
        for number in range(robots):
            topic = f"/fish{number + 1}/odom"
            node.create_subscription(Odometry, topic, lambda _: None, qos_profile_sensor_data)
        rclpy.spin(node)


def bases(robots: int, bursts: int) -> None:
    """Publish odometry at 20 Hz, spread over this many bursts a period, and the pose reports.

    The first robot drives as it is told. The others stand, and report as controllers would.
    """
    with ros_node("bases") as node:
        publishers = [
            node.create_publisher(Odometry, f"/fish{n + 1}/odom", 10) for n in range(robots)
        ]
        reporter = node.create_publisher(String, POSE_REPORTS_TOPIC, QUEUED)
        commands, wheels = PolledSubscription(node, TwistStamped, "/fish1/cmd_vel"), Wheels()
        standing, started = serialize_message(Odometry()), time.monotonic()
        for beat in count():
            time.sleep(max(0, started + beat * DT / bursts - time.monotonic()))
            for number in range(beat % bursts, robots, bursts):
                if number == 0 and (command := commands.take()):
                    wheels.speed, wheels.turn_rate = command.twist.linear.x, command.twist.angular.z
                publishers[number].publish(standing if number else wheels.odometry())
                if number and (beat // bursts + number) % round(REPORT_PERIOD / DT) == 0:
                    x, y = start_of(number)
                    report = PoseReport(f"fish{number + 1}", "sound", x, y, 0.05, x, y, 0, 0)
                    reporter.publish(String(data=str(report)))


def start_of(number: int) -> tuple[float, float]:
    """Return a robot's place (m) in a grid."""
    return 0.9 * (number // 7), 0.9 * (number % 7)


def cost(process: psutil.Process) -> float:
    """Return the share of a core that a process and its children use."""
    family = [process, *process.children()]
    before = sum(sum(each.cpu_times()[:2]) for each in family)
    time.sleep(SECONDS)
    used = sum(sum(each.cpu_times()[:2]) for each in family) - before
    return used / SECONDS


def _until_driving(commands: PolledSubscription) -> None:
    """Wait for the new controller, which is idle while it looks at the graph."""
    list(iter(commands.take, None))
    deadline = time.monotonic() + 60
    while not any(message.twist.linear.x for message in iter(commands.take, None)):
        if time.monotonic() > deadline:
            raise SystemExit("the controller does not drive")
        time.sleep(0.1)


def measure(robots: int, bursts: int, commands: PolledSubscription) -> Row:
    """Return a row of the table. The controller is that of the first robot."""
    starts = ", ".join("{{x: {}, y: {}}}".format(*start_of(number)) for number in range(robots))
    shared = ["--ros-args", "-p", f'overrides:=["robots=[{starts}]"]', "-p", "base.stamped:=true"]
    module = [sys.executable, "-m"]
    own = ["-p", "robot:=fish1", "-p", "autostart:=true", "-p", "rule.name:=cohesive"]
    started = [psutil.Popen([*module, "benchmarks.node", "bases", str(robots), str(bursts)])]
    try:
        started.append(psutil.Popen([*module, "fish_school.ros.controller_node", *shared, *own]))
        _until_driving(commands)
        list(iter(commands.take, None))
        ours = cost(started[-1])
        sent = np.array([seconds(message.header.stamp) for message in iter(commands.take, None)])
        started[-1].terminate()
        started.append(psutil.Popen([*module, "benchmarks.node", "plain", str(robots)]))
        time.sleep(DISCOVERY_TIME + 1)
        theirs = cost(started[-1])
    finally:
        for process in started:
            with suppress(psutil.NoSuchProcess):
                process.terminate()
        psutil.wait_procs(started)
    # Against the beat of the earliest commands, so it includes the time that a step takes.
    phase = (sent - sent[0] + DT / 4) % DT
    late = np.percentile(phase - phase.min(), 99) * 1000
    cells = [robots - 1, "together" if bursts == 1 else "apart", f"{ours:.1%}", f"{theirs:.1%}"]
    return [*cells, f"{ours / theirs:.2f}", f"{late:.1f} ms"]


if __name__ == "__main__":
    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"}
    if sys.argv[1:]:
        globals()[sys.argv[1]](*map(int, sys.argv[2:]))
    else:
        with ros_node("stopwatch") as stopwatch:
            subscription = PolledSubscription(stopwatch, TwistStamped, "/fish1/cmd_vel", QUEUED)
            rows = [measure(*case, subscription) for case in [(5, 5), (20, 20), (50, 50), (50, 1)]]
        header = ["Peers", "They publish", "Our CPU", "Plain node's CPU", "Ratio"]
        write_table("node", [*header, "Commands late, 99th percentile"], rows)
