"""A small process that stops a base when its controller is killed or hangs.

The two are joined by a socket, which the kernel closes however the controller dies. That needs
no discovery and no network. The controller keeps feeding bytes into it. The watchdog answers with
the number of subscribers that it has found, so that the robot does not move before it could be
stopped.
"""

import select
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from rclpy.node import Node

from fish_school.common.errors import InputError
from fish_school.ros.common.lifecycle import ros_node
from fish_school.ros.common.shutdown import SIGNALS
from fish_school.ros.common.topics import CLOCK_TOPIC
from fish_school.ros.robot.cmd_vel import CommandPublisher, halt

_TIMEOUT = 0.5  # s without being fed
_ZERO_PERIOD = 0.05  # s between zeros after that


class Watchdog:
    """The controller's end: starts the process, and keeps it quiet."""

    def __init__(self, node: Node, cmd_vels: Sequence[CommandPublisher]) -> None:
        self._cmd_vels = cmd_vels
        self._ready = False
        self._socket, far_end = socket.socketpair()
        self._socket.setblocking(False)
        simulated = bool(node.get_parameter("use_sim_time").value)
        # The watchdog gets the names that remapping has led to, and so needs no other rule.
        topics = [f"{cmd_vel.topic}={cmd_vel.stamped}" for cmd_vel in cmd_vels]
        command = [sys.executable, "-m", "fish_school.ros.robot.watchdog", *topics, "--ros-args"]
        command += ["-r", f"__ns:={node.get_namespace()}", "-p", f"use_sim_time:={simulated}"]
        command += ["-r", f"{CLOCK_TOPIC}:={node.resolve_topic_name(CLOCK_TOPIC)}"]
        with far_end:
            # In its own session, a signal to the controller's whole group does not reach it.
            self._process = subprocess.Popen(
                command, stdin=far_end.fileno(), start_new_session=True
            )

    def feed(self) -> bool:
        """Show that the controller is alive. Return whether the watchdog can reach the base."""
        if self._process.poll() is not None:
            raise ChildProcessError(f"the watchdog ended with code {self._process.returncode}")
        with suppress(BlockingIOError, ConnectionError):
            self._socket.send(b".")
            found = max(self._socket.recv(4096), default=0)
            self._ready = self._ready or found >= max(1, _fewest_subscribers(self._cmd_vels))
        return self._ready

    @contextmanager
    def released(self) -> Iterator[None]:
        """Let the watchdog send its own last zero meanwhile, and then wait for it to end."""
        self._socket.close()
        yield
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(3)


def _fewest_subscribers(cmd_vels: Sequence[CommandPublisher]) -> int:
    return min(255, *(cmd_vel.subscriber_count for cmd_vel in cmd_vels))


def _watch(node: Node, cmd_vels: Sequence[CommandPublisher], controller: socket.socket) -> None:
    fed_at, hung = time.monotonic(), False
    while True:
        until_hung = fed_at + _TIMEOUT - time.monotonic()
        if select.select([controller], [], [], max(until_hung, _ZERO_PERIOD))[0]:
            if not controller.recv(4096):
                return
            controller.send(bytes([_fewest_subscribers(cmd_vels)]))
            fed_at, hung = time.monotonic(), False
        elif time.monotonic() - fed_at > _TIMEOUT:
            for cmd_vel in cmd_vels:
                cmd_vel.send(0.0, 0.0)
            if not hung:
                node.get_logger().warning("the controller is not responding; stopping the base")
            hung = True


def main() -> None:
    """Watch the controller at the other end of stdin, and leave the base stopped."""
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)  # it ends when the controller has, and not before
    bases = [word.split("=") for word in sys.argv[1 : sys.argv.index("--ros-args")]]
    with ros_node("watchdog", enable_rosout=False, start_parameter_services=False) as node:
        cmd_vels = [CommandPublisher(node, topic, stamped == "True") for topic, stamped in bases]
        with suppress(ConnectionError):
            _watch(node, cmd_vels, socket.socket(fileno=0))
        halt(cmd_vels)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"watchdog: {error}")
