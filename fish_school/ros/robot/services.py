"""The school's start and stop services.

A service should have one server, and a school has no central node. So the first robot of the
scenario whose controller runs is the server, and the next takes over when it falls silent.
"""

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from std_msgs.msg import String
from std_srvs.srv import Trigger

from fish_school.control.school.orders import START, STOP, Order
from fish_school.ros.common.polling import PolledService, PolledSubscription
from fish_school.ros.common.roll_call import RollCall, all_confirmed, answer_line
from fish_school.ros.common.status import read_statuses
from fish_school.ros.common.topics import ORDERS_TOPIC, RELIABLY_QUEUED, STATUS_TOPIC
from fish_school.scenario.model import Scenario

_TAKEOVER_TIME = 5.0  # s
_TIMEOUT = 5.0  # s for the robots to confirm
_NEEDS_HEARTBEAT = (
    "guard.heartbeat_timeout is set, but nobody sends the heartbeat; `fish-school start` does"
)


class _Call(NamedTuple):
    roll_call: RollCall
    deadline: float
    callers: list[Any]


class SchoolServices:
    """Serves start and stop while this controller is the server. Times are s on a steady clock."""

    def __init__(self, node: Node, scenario: Scenario, names: Sequence[str]) -> None:
        self._node, self._prefix, self._school = node, scenario.prefix, tuple(scenario.names)
        self._earlier_robots = set(self._school[: min(map(self._school.index, names))])
        self._unserved_since = math.inf
        self._services: dict[str, PolledService] = {}
        self._orders: Any = None
        self._call: _Call | None = None
        self._statuses: PolledSubscription | None = None
        if not self._earlier_robots:
            self._open()

    def update_server(self, now: float, running: Collection[str]) -> None:
        """Take over or give up the services, given the robots whose controllers are `running`."""
        if self._earlier_robots.intersection(running):
            self._unserved_since = math.inf
            if self._services and not self._call:
                self._close()
        elif not self._services:
            self._unserved_since = min(self._unserved_since, now)
            if now - self._unserved_since > _TAKEOVER_TIME:
                self._open()

    def serve(self, now: float, dropped: Collection[str], lacks_heartbeat: bool) -> None:
        """Accept new calls, and repeat the current call's order until confirmed or timed out."""
        for verb, service in self._services.items():  # a stop comes last, and so wins
            for caller in iter(service.take, None):
                if verb == START and lacks_heartbeat:
                    service.answer(caller, success=False, message=_NEEDS_HEARTBEAT)
                else:
                    self._begin(now, verb, dropped).callers.append(caller)
        if not (self._call and self._statuses):
            return
        roll_call = self._call.roll_call
        for message in iter(self._statuses.take, None):
            for status in read_statuses(message):
                roll_call.receive(status)
        if roll_call.complete or now > self._call.deadline:
            self._finish()
        else:
            self._orders.publish(String(data=str(roll_call.order)))

    def note_stop(self) -> None:
        """Fail any pending start call, so that it cannot undo a stop that was just ordered."""
        if service := self._services.get(START):
            for caller in iter(service.take, None):
                service.answer(caller, success=False, message=f"cut short by a {STOP}")
        if self._call and self._call.roll_call.order.verb == START:
            self._finish(interrupted_by=STOP)
            self._orders.publish(String(data=STOP))  # overrides any starts still in flight

    def _begin(self, now: float, verb: str, dropped: Collection[str]) -> _Call:
        if self._call and self._call.roll_call.order.verb != verb:
            self._finish(interrupted_by=verb)
        if not self._call:
            if verb == START:
                roll_call = RollCall(Order(START, addressees=self._school), self._school, dropped)
            else:
                roll_call = RollCall(Order(STOP), self._school)
            self._call = _Call(roll_call, now + _TIMEOUT, [])
            # Only for the call, or every robot's status would cross the network to this one.
            topic = self._prefix + STATUS_TOPIC
            self._statuses = PolledSubscription(self._node, DiagnosticArray, topic, RELIABLY_QUEUED)
        return self._call

    def _finish(self, interrupted_by: str = "") -> None:
        if not (self._call and self._statuses):
            return
        verb, answers = self._call.roll_call.order.verb, self._call.roll_call.answers
        lines = [f"cut short by a {interrupted_by}"] if interrupted_by else []
        lines += [answer_line(name, verb, status) for name, status in answers.items()]
        success = all_confirmed(answers) and not interrupted_by
        for caller in self._call.callers:
            self._services[verb].answer(caller, success=success, message="\n".join(lines))
        self._statuses.close()
        self._call = self._statuses = None

    def _open(self) -> None:
        topic = self._prefix + ORDERS_TOPIC
        self._orders = self._orders or self._node.create_publisher(String, topic, 10)
        self._services = {
            verb: PolledService(self._node, Trigger, f"{self._prefix}/fish_school/{verb}")
            for verb in (START, STOP)
        }

    def _close(self) -> None:
        for service in self._services.values():
            service.close()
        self._services = {}
