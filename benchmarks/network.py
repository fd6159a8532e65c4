"""A school's traffic, with a network namespace for each robot. See docs/networks.md.

Run it as `unshare --net --map-root-user python -m benchmarks.network [ROBOTS]`. Needs iproute2.
"""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry

from benchmarks.bases import Wheels
from benchmarks.node import DT, start_of
from fish_school.control.safety.orders import REPORT, START, Order
from fish_school.ros.common.lifecycle import ros_node
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.tools.console import open_console


class Traffic(NamedTuple):
    """What all the robots put on the network in a second, with Ethernet headers."""

    bytes: float
    packets: float


def base(name: str) -> None:
    """Be a base that drives as it is told, and publishes odometry as a TurtleBot3 does."""
    with ros_node(f"{name}_base") as node:
        publisher = node.create_publisher(Odometry, f"/{name}/odom", 10)
        commands, wheels = PolledSubscription(node, Twist, f"/{name}/cmd_vel", 10), Wheels()
        started = time.monotonic()
        for beat in count():
            time.sleep(max(0, started + beat * DT - time.monotonic()))
            message = wheels.odometry()
            message.header.stamp = node.get_clock().now().to_msg()
            message.header.frame_id, message.child_frame_id = "odom", "base_footprint"
            publisher.publish(message)
            for command in iter(commands.take, None):
                wheels.speed, wheels.turn_rate = command.linear.x, command.angular.z


def shell(*commands: str) -> None:
    """Run each command, whose words have no spaces in them."""
    for command in commands:
        subprocess.run(command.split(), check=True)


@contextmanager
def _running(*command: str, **options: object) -> Iterator[subprocess.Popen]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def hub() -> Iterator[None]:
    """Make a bridge, on which this process has the address 10.77.0.254."""
    if [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))]:
        raise SystemExit("run this in a network namespace of its own: unshare --net")
    shell("ip link add hub up type bridge", "ip address add 10.77.0.254/24 dev hub")
    shell("ip link set lo up")
    try:
        yield
    finally:
        shell("ip link delete hub")


@contextmanager
def host(number: int) -> Iterator[list[str]]:
    """Make a namespace on the hub, and yield the words that run a command in it."""
    hold = ["unshare", "--net", "sh", "-c", "echo; exec sleep infinity"]
    with _running(*hold, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        enter = f"nsenter --net --target {holder.pid}"
        shell(
            f"ip link add robot{number} master hub up type veth peer name eth0 netns {holder.pid}",
            f"{enter} ip address add 10.77.0.{number}/24 dev eth0",
            f"{enter} ip link set eth0 up",
            f"{enter} ip link set lo up",
        )
        try:
            yield enter.split()
        finally:
            shell(f"ip link delete robot{number}")


def _sent() -> Traffic:
    links = [each for name, each in psutil.net_io_counters(True).items() if "robot" in name]
    return Traffic(sum(each.bytes_recv for each in links), sum(each.packets_recv for each in links))


def _until_all_hear_all(names: list[str], order: Order) -> None:
    with open_console("") as console:
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            answers = console.send_order(order, names, 5).values()
            if all(each and not each.peers_silent and not each.held for each in answers):
                return
            console.listen(1)
    raise SystemExit(f"the school is not under way: {[*map(str, answers)]}")


def measure(robots: int, sharing: str, seconds: float) -> Traffic:
    """Return the traffic of a school that drives on the hub, while nobody else listens."""
    names, module = [f"fish{n + 1}" for n in range(robots)], [sys.executable, "-m"]
    starts = ", ".join("{{x: {}, y: {}}}".format(*start_of(number)) for number in range(robots))
    overrides = [f"robots=[{starts}]", "rule.name=cohesive", f"base.pose_sharing={sharing}"]
    run = ["fish_school", "run", *(f"--set={each}" for each in overrides)]
    with ExitStack() as stack:
        for number, name in enumerate(names, 1):
            python = [*stack.enter_context(host(number)), *module]
            stack.enter_context(_running(*python, "benchmarks.network", "base", name))
            stack.enter_context(_running(*python, *run, "--robot", name))
        _until_all_hear_all(names, Order(START))
        time.sleep(2)  # for the robots to learn that the console has gone
        before, began = _sent(), time.monotonic()
        time.sleep(seconds)
        after, elapsed = _sent(), time.monotonic() - began
        _until_all_hear_all(names, Order(REPORT))
    return Traffic(*((end - start) / elapsed for start, end in zip(before, after, strict=True)))


def main(robots: str = "20") -> None:
    """Print a row for each way of sharing poses, and their ratio."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"
    os.environ["FASTDDS_BUILTIN_TRANSPORTS"] = "UDPv4"  # shared memory would skip the network
    with hub(), TemporaryDirectory() as home:
        os.environ["ROS_HOME"] = home  # for the places that the controllers save
        direct, reports = (measure(int(robots), each, 40) for each in ("direct", "reports"))
    for sharing, traffic in [("direct", direct), ("reports", reports)]:
        print(f"| `{sharing}` | {8e-6 * traffic.bytes:.1f} Mbit/s | {traffic.packets:,.0f} |")
    ratios = [f"{new / old:.3f}" for new, old in zip(reports, direct, strict=True)]
    print(f"| ratio | {' | '.join(ratios)} |")


if __name__ == "__main__":
    base(sys.argv[2]) if sys.argv[1:2] == ["base"] else main(*sys.argv[1:])
