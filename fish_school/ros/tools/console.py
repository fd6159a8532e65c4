"""The operator's console: sending orders and receiving the robots' statuses."""

import os
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from std_msgs.msg import Empty, String

from fish_school.common.discovery import DISCOVERY_TIME
from fish_school.control.school.gossip import RecordMessage
from fish_school.control.school.orders import START, STOP, Order
from fish_school.control.school.safety_settings import SafetySettings
from fish_school.ros.common.lifecycle import ros_node
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.roll_call import Answers, RollCall
from fish_school.ros.common.status import Status, read_statuses
from fish_school.ros.common.topics import (
    EACH_LATCHED,
    HEARTBEAT_TOPIC,
    ORDERS_TOPIC,
    RELIABLY_QUEUED,
    STANDING_ORDERS_TOPIC,
    STATUS_TOPIC,
    STOPS_TOPIC,
)

_REPEAT_PERIOD = 0.1  # s
_POLL_PERIOD = 0.005  # s


class OperatorConsole:
    """Sends orders to, and collects statuses from, the school whose topics have this `prefix`."""

    def __init__(self, node: Node, prefix: str) -> None:
        self.node, self.prefix, self._opened_at = node, prefix, time.monotonic()
        self.statuses: dict[str, Status] = {}
        self.heard_at: dict[str, float] = {}
        """When each status came, in seconds on a steady clock."""
        self.stop_received = False
        """Whether a stop order, from any sender, has been received."""
        self._roll_call: RollCall | None = None
        self._orders = node.create_publisher(String, prefix + ORDERS_TOPIC, 10)
        self._heartbeats = node.create_publisher(Empty, prefix + HEARTBEAT_TOPIC, 1)
        self._reports, self._others_orders = (
            PolledSubscription(node, kind, prefix + topic, RELIABLY_QUEUED)
            for kind, topic in [(DiagnosticArray, STATUS_TOPIC), (String, ORDERS_TOPIC)]
        )

    def listen(self, seconds: float) -> None:
        """Receive statuses and orders for `seconds`."""
        end = time.monotonic() + seconds
        self._take_messages()
        while time.monotonic() < end:
            time.sleep(_POLL_PERIOD)
            self._take_messages()

    def send_order(
        self,
        order: Order,
        names: Collection[str],
        timeout: float,
        give_up: Callable[[], bool] = lambda: False,
        excused: Iterable[str] = (),
    ) -> Answers:
        """Repeat an order until it is confirmed by the robots that `RollCall` expects.

        Whatever the `timeout` (s), a stop is repeated until discovery has had time to finish.
        """
        roll_call, end = self.begin_order(order, names, excused), time.monotonic() + timeout
        found_by = self._opened_at + DISCOVERY_TIME * order.halts
        while (now := time.monotonic()) < max(end, found_by) and not give_up():
            if roll_call.complete and now >= found_by:
                break
            self.repeat_order()
            self.listen(_REPEAT_PERIOD)
        return roll_call.answers

    def begin_order(self, order: Order, names: Iterable[str], excused: Iterable[str]) -> RollCall:
        """Set the order that `repeat_order` sends, and whose answers `listen` collects."""
        self._roll_call = RollCall(order, names, excused)
        for status in self.statuses.values():
            self._roll_call.receive(status)
        return self._roll_call

    def repeat_order(self) -> None:
        """Send the present order once."""
        if self._roll_call:
            self._orders.publish(String(data=str(self._roll_call.order)))
            if self._roll_call.order.verb == START:
                self.send_heartbeat()

    def send_heartbeat(self) -> None:
        """Send the operator's heartbeat once."""
        self._heartbeats.publish(Empty())

    def _take_messages(self) -> None:
        for message in iter(self._reports.take, None):
            for status in read_statuses(message):
                self.statuses[status.robot], self.heard_at[status.robot] = status, time.monotonic()
                if self._roll_call:
                    self._roll_call.receive(status)
        for message in iter(self._others_orders.take, None):
            self.stop_received |= Order.parse(message.data).halts


class SettingsListener:
    """Receives the safety settings that a school's controllers really run with."""

    def __init__(self, node: Node, prefix: str) -> None:
        self._records = PolledSubscription(
            node, String, prefix + STANDING_ORDERS_TOPIC, EACH_LATCHED
        )
        self._received: dict[str, SafetySettings] = {}

    def heard(self, names: Collection[str]) -> dict[str, SafetySettings]:
        """Return, by robot, the settings received so far from any of `names`."""
        for text in iter(self._records.take, None):
            if (message := RecordMessage.parse(text.data)) and message.settings:
                self._received[message.robot] = message.settings
        return {name: self._received[name] for name in names if name in self._received}


def find_schools(node: Node) -> list[str]:
    """Return the prefix of each school that has been discovered so far."""
    topics = [topic for topic, _ in node.get_topic_names_and_types()]
    return sorted(each.removesuffix(STOPS_TOPIC) for each in topics if each.endswith(STOPS_TOPIC))


def stop_every_school(first: OperatorConsole, timeout: float) -> dict[str, Answers]:
    """Stop each school as soon as it is discovered. Return the answers of each, by its prefix."""
    consoles = {first.prefix: first}
    roll_calls = {first.prefix: first.begin_order(Order(STOP), [], [])}
    schools: set[str] = set()
    began_at = found_at = time.monotonic()
    while (now := time.monotonic()) - began_at < max(timeout, DISCOVERY_TIME):
        for prefix in set(find_schools(first.node)) - schools:
            schools.add(prefix)
            found_at = now
            if prefix not in consoles:
                consoles[prefix] = OperatorConsole(first.node, prefix)
                roll_calls[prefix] = consoles[prefix].begin_order(Order(STOP), [], [])
        for console in consoles.values():
            console.repeat_order()
            console.listen(_REPEAT_PERIOD / len(consoles))
        if first.statuses:
            schools.add(first.prefix)
        all_stopped = schools and all(roll_calls[prefix].complete for prefix in schools)
        if all_stopped and now - found_at > DISCOVERY_TIME:
            break
    return {prefix: roll_calls[prefix].answers for prefix in sorted(schools)}


@contextmanager
def open_console(prefix: str) -> Iterator[OperatorConsole]:
    """Join the ROS graph, as a short-lived node on the operator's computer."""
    if os.environ.get("ROS_DISCOVERY_SERVER"):
        # A discovery server tells an ordinary client only of the topics that it uses itself.
        os.environ["ROS_SUPER_CLIENT"] = "TRUE"
    with ros_node(f"fish_school_console_{os.getpid()}", start_parameter_services=False) as node:
        yield OperatorConsole(node, prefix)
