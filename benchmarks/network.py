"""A school's traffic, with a network namespace for each robot.

Run it as `unshare --net --map-root-user python -m benchmarks.network`.
It needs iproute2 and nftables.
"""

import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import count
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import psutil
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from benchmarks.bases import Wheels
from benchmarks.node import DT, start_of
from benchmarks.tables import write_table
from fish_school.control.school.orders import REPORT, START, Order
from fish_school.maths.arrays import Floats
from fish_school.ros.common.lifecycle import ros_node
from fish_school.ros.common.messages import stamp
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import COMMAND_QOS
from fish_school.ros.tools.console import open_console

_ETHERNET_HEADER = 14  # bytes
_FEW = 5  # robots, which can all start at once
# DDS has odd ports for topics, and even ones for discovery.
_COUNTER = """table ip topics { chain out {
    type filter hook output priority 0; oifname eth0 udp dport & 1 == 1 counter;
}; }"""


class Traffic(NamedTuple):
    """What all the robots put on the network in a second, with Ethernet headers."""

    bytes: float
    packets: float


def base(name: str, pace: float) -> None:
    """Be a base that drives as it is told, with a TurtleBot3's odometry and a clock of its own."""
    with ros_node(f"{name}_base") as node:
        publisher = node.create_publisher(Odometry, f"/{name}/odom", 10)
        clock = node.create_publisher(Clock, f"/{name}/clock", 10)
        commands = PolledSubscription(node, Twist, f"/{name}/cmd_vel", COMMAND_QOS)
        wheels, started = Wheels(), time.monotonic()
        for beat in count():
            time.sleep(max(0, started + beat * DT / pace - time.monotonic()))
            message = wheels.odometry()
            message.header.stamp = stamp(beat * DT)
            message.header.frame_id, message.child_frame_id = "odom", "base_footprint"
            publisher.publish(message)
            clock.publish(Clock(clock=message.header.stamp))
            if command := commands.take():
                wheels.speed, wheels.turn_rate = pace * command.linear.x, pace * command.angular.z


def shell(*commands: str) -> None:
    """Run each command, whose words have no spaces in them."""
    for command in commands:
        subprocess.run(command.split(), check=True)


@contextmanager
def _running(*command: str, stdout: int | None = None) -> Iterator[Any]:
    with subprocess.Popen(command, stdout=stdout) as process:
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


def _sent(hosts: Sequence[list[str]]) -> Floats:
    """Return the bytes and packets of all traffic so far, and then those of the topics alone."""
    links = [each for name, each in psutil.net_io_counters(True).items() if "robot" in name]
    total = np.sum([(each.bytes_recv, each.packets_recv) for each in links], axis=0)
    topics = np.zeros(2)
    for enter in hosts:
        rules = subprocess.check_output([*enter, "nft", "list", "ruleset"], text=True)
        packets, size = map(int, re.findall(r"packets (\d+) bytes (\d+)", rules)[0])
        topics += size + _ETHERNET_HEADER * packets, packets
    return np.array([total, topics])


def _until_all_drive(names: list[str], order: Order) -> None:
    with open_console("") as console:
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            answers = console.send_order(order, names, 5).values()
            if all(each and not each.peers_silent and not each.held for each in answers):
                return
            console.listen(1)
    raise SystemExit(f"the school is not under way: {[*map(str, answers)]}")


def _until_discovery_settles() -> None:
    """Wait for the cores to have time to spare. If robots join faster, they never have again."""
    time.sleep(2)
    deadline = time.monotonic() + 90
    while psutil.cpu_percent(2) > 85 and time.monotonic() < deadline:
        continue


def measure(robots: int, sharing: str, seconds: float, pace: float) -> tuple[Traffic, Traffic]:
    """Return the traffic of the topics and of discovery, while a school drives on the hub.

    The robots' clocks run at `pace` times real time. The topics are counted by those clocks.
    """
    names, hosts = [f"fish{n + 1}" for n in range(robots)], []
    starts = ", ".join("{{x: {}, y: {}}}".format(*start_of(number)) for number in range(robots))
    overrides = [f"robots=[{starts}]", "rule.name=cohesive", f"base.pose_sharing={sharing}"]
    run = ["fish_school", "run", "--use-sim-time", *(f"--set={each}" for each in overrides)]
    with ExitStack() as stack:
        for number, name in enumerate(names, 1):
            hosts.append(stack.enter_context(host(number)))
            subprocess.run([*hosts[-1], "nft", "-f", "-"], input=_COUNTER, text=True, check=True)
            python, own = [*hosts[-1], sys.executable, "-m"], f"--remap=/clock:=/{name}/clock"
            stack.enter_context(_running(*python, "benchmarks.network", "base", name, str(pace)))
            stack.enter_context(_running(*python, *run, "--robot", name, own))
            if robots > _FEW:
                _until_discovery_settles()
        _until_all_drive(names, Order(START))
        time.sleep(2)  # for the robots to learn that the console has gone
        before, began = _sent(hosts), time.monotonic()
        time.sleep(seconds)
        total, topics = (_sent(hosts) - before) / (time.monotonic() - began)
        _until_all_drive(names, Order(REPORT))
    return Traffic(*topics / pace), Traffic(*total - topics)


def main(robots: int = 12, pace: float = 0.25) -> None:
    """Measure the traffic for each way of sharing poses."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"
    os.environ["FASTDDS_BUILTIN_TRANSPORTS"] = "UDPv4"  # shared memory would skip the network
    rows = []
    with hub(), TemporaryDirectory() as home:
        os.environ["ROS_HOME"] = home  # for the places that the controllers save
        for sharing in ("direct", "reports"):
            topics, discovery = measure(robots, sharing, 15 / pace, pace)
            parts = [topics, discovery, np.add(topics, discovery)]
            cells = [f"{8e-6 * size:.1f} Mbit/s, {packets:,.0f}/s" for size, packets in parts]
            rows.append([f"`{sharing}`", *cells])
    write_table("network", ["`base.pose_sharing`", "Topics", "Discovery", "In all"], rows)


if __name__ == "__main__":
    base(sys.argv[2], float(sys.argv[3])) if sys.argv[1:2] == ["base"] else main()
