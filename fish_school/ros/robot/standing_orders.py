"""Passing the last shape and goal on, for a robot that has restarted or was out of reach.

Each controller latches what it knows, as JSON, and publishes only when that changes. Orders of one
kind are numbered in turn, and the highest number stands, so no clocks need agree.
"""

import json
from typing import NamedTuple

from rclpy.node import Node
from std_msgs.msg import String

from fish_school.control.safety.orders import GOTO, SHAPE, Order
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import EACH_LATCHED, LATCHED, STANDING_ORDERS_TOPIC
from fish_school.scenario.model import Scenario

_VERBS = (SHAPE, GOTO)


class _Numbered(NamedTuple):
    """Of two with one number, which only a split network gives, all take the same."""

    number: int = 0
    argument: str = ""


class News(NamedTuple):
    """What the peers have told."""

    orders: list[Order]
    waypoints_passed: int
    """By the peers that were heard for the first time, and so before this robot could see it."""


class StandingOrders:
    """One controller's end."""

    def __init__(self, node: Node, scenario: Scenario, name: str) -> None:
        self._name, self._school = name, set(scenario.names)
        self._unheard = set(scenario.names)
        topic = scenario.prefix + STANDING_ORDERS_TOPIC
        self._publisher = node.create_publisher(String, topic, LATCHED)
        self._peers = PolledSubscription(node, String, topic, EACH_LATCHED)
        self._published = ""
        self.forget()

    def forget(self) -> None:
        """Go back to having had no orders."""
        self._orders = dict.fromkeys(_VERBS, _Numbered())

    def note(self, order: Order) -> None:
        """Take a shape or a goal that the operator has given the whole school."""
        number, argument = self._orders[order.verb]
        if order.argument != argument:
            self._orders[order.verb] = _Numbered(number + 1, order.argument)

    def take_news(self) -> News:
        """Return the orders that a peer has had and this robot has not."""
        before, passed = dict(self._orders), 0
        for message in iter(self._peers.take, None):
            try:
                told = json.loads(message.data)
                name, waypoints = str(told["robot"]), int(told["waypoints_passed"])
                orders = {
                    verb: _Numbered(int(told[verb][0]), str(told[verb][1])) for verb in _VERBS
                }
            except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
                continue
            if name in self._school:
                self._orders = {verb: max(self._orders[verb], orders[verb]) for verb in _VERBS}
            if name in self._unheard:
                self._unheard.remove(name)
                passed = max(passed, waypoints)
        new = [verb for verb in _VERBS if self._orders[verb].argument != before[verb].argument]
        return News([Order(verb, self._orders[verb].argument) for verb in new], passed)

    def publish(self, waypoints_passed: int) -> None:
        """Latch what this robot knows, if that has changed."""
        text = json.dumps(
            {"robot": self._name, **self._orders, "waypoints_passed": waypoints_passed}
        )
        if text != self._published:
            self._publisher.publish(String(data=text))
            self._published = text
