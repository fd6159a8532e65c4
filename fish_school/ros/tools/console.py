"""The operator's end: giving orders and hearing the robots' reports."""

import os
import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_msgs.msg import Empty, String

from fish_school.control.safety.orders import START, STOP, Order
from fish_school.ros.common.lifecycle import ros_node
from fish_school.ros.common.status import Status, read_statuses
from fish_school.ros.common.topics import HEARTBEAT_TOPIC, ORDERS_TOPIC, STATUS_TOPIC

_REPEAT_PERIOD = 0.1  # s


class OperatorConsole:
    """A short-lived node on the operator's computer."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.statuses: dict[str, Status] = {}
        self.stop_heard = False
        """Whether somebody else has said stop."""
        self._order: Order | None = None
        self._confirmed: set[str] = set()
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._orders = node.create_publisher(String, ORDERS_TOPIC, 10)
        self._heartbeats = node.create_publisher(Empty, HEARTBEAT_TOPIC, 1)
        node.create_subscription(DiagnosticArray, STATUS_TOPIC, self._on_diagnostics, 200)
        node.create_subscription(String, ORDERS_TOPIC, self._on_order, 10)

    def listen(self, seconds: float) -> None:
        """Take in messages for a while."""
        end = time.monotonic() + seconds
        # The timeout is constant, because with a new one rclpy starts again at the first topic.
        while time.monotonic() < end:
            self._executor.spin_once(timeout_sec=0.005)

    def send_order(
        self,
        order: Order,
        names: Iterable[str],
        timeout: float,
        give_up: Callable[[], bool] = lambda: False,
        excused: Iterable[str] = (),
    ) -> dict[str, Status | None]:
        """Repeat an order until it is confirmed, and return each robot's answer, or None.

        It is expected of `names`, and of every peer that any robot mentions, unless `excused`.
        """
        self._order, self._confirmed = order._replace(id=secrets.token_hex(4)), set()
        expected, end = set(names), time.monotonic() + timeout
        while time.monotonic() < end and not give_up():
            self._orders.publish(String(data=str(self._order)))
            if order.verb == START:
                self.send_heartbeat()
            self.listen(_REPEAT_PERIOD)
            expected |= {name for status in self.statuses.values() for name in status.school}
            if order.verb == STOP:  # a dropped robot may be driving, out of reach
                expected.update(*(each.peers_dropped.split() for each in self.statuses.values()))
            expected -= set(excused)
            if expected and expected <= self._confirmed:
                break
        return {
            name: self.statuses[name] if name in self._confirmed else None
            for name in sorted(expected, key=lambda name: (len(name), name))
        }

    def send_heartbeat(self) -> None:
        """Send the operator's heartbeat once."""
        self._heartbeats.publish(Empty())

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in read_statuses(message):
            self.statuses[status.robot] = status
            if self._order and status.last_order == self._order.id:
                self._confirmed.add(status.robot)

    def _on_order(self, message: String) -> None:
        self.stop_heard |= Order.parse(message.data).verb == STOP


@contextmanager
def open_console() -> Iterator[OperatorConsole]:
    """Join the ROS graph."""
    if os.environ.get("ROS_DISCOVERY_SERVER"):
        # A discovery server tells an ordinary client only of the topics that it uses itself.
        os.environ["ROS_SUPER_CLIENT"] = "TRUE"
    with ros_node(f"fish_school_console_{os.getpid()}", start_parameter_services=False) as node:
        yield OperatorConsole(node)
