"""Whether a hundred controllers keep their period in the built-in simulator.

Set ROS_DOMAIN_ID to a domain that nothing else uses.
"""

import os
import signal
import subprocess
import sys
import time

from geometry_msgs.msg import Twist
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from benchmarks.tables import write_table
from fish_school.ros.common.lifecycle import ros_node
from fish_school.ros.common.messages import seconds
from fish_school.ros.common.polling import PolledSubscription

ROBOTS, SECONDS, DT = 100, 30, 0.05
QUEUED = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)


def _drain(subscription: PolledSubscription) -> list[Twist]:
    return list(iter(subscription.take, None))


def _now(clock: PolledSubscription) -> float:
    for _ in range(1000):
        if message := clock.take():
            return seconds(message.clock)
        time.sleep(0.01)
    raise SystemExit("nothing ticks on /clock")


def main() -> None:
    """Count each robot's commands against the simulator's clock, once all have moved."""
    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"}
    command = [sys.executable, "-m", "fish_school", "run", "--rule=cohesive", f"--robots={ROBOTS}"]
    with ros_node("stopwatch") as node:
        clock = PolledSubscription(node, Clock, "/clock")
        topics = [f"/fish{number + 1}/cmd_vel" for number in range(ROBOTS)]
        commands = [PolledSubscription(node, Twist, topic, QUEUED) for topic in topics]
        with subprocess.Popen(command, stdout=sys.stderr) as school:
            try:
                still, deadline = commands, time.monotonic() + 100
                while still:
                    if school.poll() is not None or time.monotonic() > deadline:
                        raise SystemExit(f"{len(still)} robots never moved")
                    still = [
                        subscription
                        for subscription in still
                        if all(c == Twist() for c in _drain(subscription))
                    ]
                    time.sleep(0.5)
                begun, wall = _now(clock), time.monotonic()
                for subscription in commands:
                    _drain(subscription)
                time.sleep(SECONDS)
                simulated, wall = _now(clock) - begun, time.monotonic() - wall
                share = [len(_drain(subscription)) * DT / simulated for subscription in commands]
            finally:
                school.send_signal(signal.SIGINT)
    header = ["Robots", "Real-time factor", "Control periods with a command, least"]
    write_table("live", header, [(ROBOTS, f"{simulated / wall:.2f}", f"{min(share):.0%}")])


if __name__ == "__main__":
    main()
