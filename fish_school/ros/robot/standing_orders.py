"""Passing the last shape and goal on, for a robot that has restarted or was out of reach.

Each controller latches what it knows, as JSON, and publishes only when that changes. Of one kind of
order, the highest number stands. A number is the time in ms, or one above the last if that is more.
So clocks need not agree, unless a robot has restarted and has heard no peer since.
"""

import hashlib
import json
import time
from typing import NamedTuple

from rclpy.node import Node
from std_msgs.msg import String

from fish_school.control.safety.orders import GOTO, SHAPE, Order
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import EACH_LATCHED, LATCHED, STANDING_ORDERS_TOPIC
from fish_school.scenario.model import Scenario

_VERBS = (SHAPE, GOTO)


class _Numbered(NamedTuple):
    """Of two with one number, all robots take the same."""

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
        # Orders and waypoints mean nothing to a robot whose file sends it somewhere else.
        plan = repr((scenario.goal.route if scenario.goal else (), scenario.formation))
        self._plan = hashlib.sha256(plan.encode()).hexdigest()[:8]
        self._unheard = set(scenario.names)
        topic = scenario.prefix + STANDING_ORDERS_TOPIC
        self._publisher = node.create_publisher(String, topic, LATCHED)
        self._peers = PolledSubscription(node, String, topic, EACH_LATCHED)
        self._published: dict[str, object] = {}
        self.forget()

    def forget(self) -> None:
        """Go back to having had no orders."""
        self._orders = dict.fromkeys(_VERBS, _Numbered())

    def note(self, order: Order) -> None:
        """Take a shape or a goal that the operator has given the whole school."""
        number, argument = self._orders[order.verb]
        if order.id or order.argument != argument:  # one without an id may be repeated for ever
            number = max(number + 1, round(1000 * time.time()))
            self._orders[order.verb] = _Numbered(number, order.argument)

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
            if name not in self._school or told.get("plan") != self._plan:
                continue
            self._orders = {verb: max(self._orders[verb], orders[verb]) for verb in _VERBS}
            if name in self._unheard:
                self._unheard.remove(name)
                passed = max(passed, waypoints)
        new = [verb for verb in _VERBS if self._orders[verb].argument != before[verb].argument]
        return News([Order(verb, self._orders[verb].argument) for verb in new], passed)

    def publish(self, waypoints_passed: int) -> None:
        """Latch what this robot knows, if that has changed."""
        known = {
            "robot": self._name,
            "plan": self._plan,
            **self._orders,
            "waypoints_passed": waypoints_passed,
        }
        if known != self._published:
            self._publisher.publish(String(data=json.dumps(known)))
            self._published = known
