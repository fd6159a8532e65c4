"""A small process that stops a base when its controller is killed or hangs.

The two are joined by a socket, which the kernel closes however the controller dies. That needs
no discovery and no network. The controller sends keep-alive bytes. On a query, the watchdog replies
with the number of cmd_vel subscribers that it has matched, so that the robot does not move before
the watchdog can stop it.
"""

import json
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from rclpy.node import Node

from fish_school.common.errors import InputError
from fish_school.ros.common.lifecycle import ros_node
from fish_school.ros.common.shutdown import SIGNALS
from fish_school.ros.common.topics import CLOCK_TOPIC
from fish_school.ros.robot.cmd_vel import CommandPublisher, halt

_ZERO_PERIOD = 0.05  # s between zeros, while the controller hangs
_STANDING, _DRIVING, _QUERY = b".", b"!", b"?"


class Watchdog:
    """The controller's side: starts the watchdog process, and feeds it."""

    def __init__(self, node: Node, cmd_vels: Sequence[CommandPublisher], timeout: float) -> None:
        """Start a watchdog that stops the bases if it is not fed for `timeout` (s)."""
        self._cmd_vels = cmd_vels
        self._kinds_asked = [cmd_vel.kind for cmd_vel in cmd_vels]
        self._kinds_found: list[str] = []
        self._socket, far_end = socket.socketpair()
        self._socket.setblocking(False)
        simulated = bool(node.get_parameter("use_sim_time").value)
        # The watchdog gets resolved topic names, so it needs none of the node's other remaps.
        bases = [(each.topic, each.stamped, each.adapts) for each in cmd_vels]
        command = [sys.executable, "-m", __name__, json.dumps([timeout, bases]), "--ros-args"]
        command += ["-r", f"__ns:={node.get_namespace()}", "-p", f"use_sim_time:={simulated}"]
        command += ["-r", f"{CLOCK_TOPIC}:={node.resolve_topic_name(CLOCK_TOPIC)}"]
        with far_end:
            # In its own session, a signal to the controller's whole group does not reach it.
            self._process = subprocess.Popen(
                command, stdin=far_end.fileno(), start_new_session=True
            )

    def feed(self, is_driving: bool) -> None:
        """Send a keep-alive, which says whether the last command moves any base."""
        with suppress(BlockingIOError, ConnectionError):
            self._socket.send(_DRIVING if is_driving else _STANDING)

    def is_ready(self) -> bool:
        """Return whether the watchdog can reach the bases, with the types that they take now."""
        if self._process.poll() is not None:
            raise ChildProcessError(f"the watchdog ended with code {self._process.returncode}")
        kinds = [cmd_vel.kind for cmd_vel in self._cmd_vels]
        if kinds != self._kinds_found:
            with suppress(BlockingIOError, ConnectionError):
                self._socket.send(_QUERY)
                answers = self._socket.recv(4096)
                # A reply to an earlier query may be about another command type.
                is_current, self._kinds_asked = kinds == self._kinds_asked, kinds
                if is_current and answers[-1:] >= bytes([_fewest_subscribers(self._cmd_vels) or 1]):
                    self._kinds_found = kinds
        return kinds == self._kinds_found

    @contextmanager
    def released(self) -> Iterator[None]:
        """Close the socket, so that the watchdog sends its last zero; on exit, await its end."""
        self._socket.close()
        yield
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(3)


def _fewest_subscribers(cmd_vels: Sequence[CommandPublisher]) -> int:
    return min(255, *(cmd_vel.subscriber_count for cmd_vel in cmd_vels))


def _watch(
    node: Node, cmd_vels: Sequence[CommandPublisher], controller: socket.socket, timeout: float
) -> None:
    hung = has_driven = False
    while True:
        if select.select([controller], [], [], _ZERO_PERIOD if hung else timeout)[0]:
            if not (received := controller.recv(4096)):
                return
            if _QUERY in received:
                has_bases = [cmd_vel.find_base() for cmd_vel in cmd_vels]
                controller.send(bytes([all(has_bases) * _fewest_subscribers(cmd_vels)]))
            hung, has_driven = False, has_driven or _DRIVING in received
        else:
            for cmd_vel in cmd_vels:
                cmd_vel.send(0.0, 0.0)
            if has_driven and not hung:  # before that, the controller is only slow to start
                warning = "the controller is not responding; stopping the base"
                node.get_logger().warning(warning, throttle_duration_sec=10)
            hung = True


def main() -> None:
    """Watch the controller at the other end of stdin, and leave the base stopped."""
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)  # it ends when the controller has, and not before
    timeout, bases = json.loads(sys.argv[1])
    with ros_node("watchdog", enable_rosout=False, start_parameter_services=False) as node:
        cmd_vels = [CommandPublisher(node, *base) for base in bases]
        with suppress(ConnectionError):
            _watch(node, cmd_vels, socket.socket(fileno=0), timeout)
        halt(cmd_vels)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"watchdog: {error}")
