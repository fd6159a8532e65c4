"""Finding out which robots have confirmed an order."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import replace

from fish_school.control.school.orders import GOTO, SHAPE, STOP, Order
from fish_school.ros.common.status import Status

Answers = Mapping[str, Status | None]
"""By name, the status of each robot that has confirmed, and None for each that has not."""


class RollCall:
    """Collects the answers to one order, which the sender repeats until they are `complete`."""

    def __init__(self, order: Order, names: Iterable[str], excused: Iterable[str] = ()) -> None:
        """Expect answers from `names`, and from every peer that a robot lists, unless `excused`.

        An order with addressees is expected of no other robot. A goal or a shape is not expected of
        a dropped robot.
        """
        self.order = order._replace(id=secrets.token_hex(4))
        """The order, with a new id that the robots quote to confirm it."""
        self._excused = set(excused)
        self._expected = set(names) - self._excused
        self._confirmed: dict[str, Status] = {}

    def receive(self, status: Status) -> None:
        """Process a robot's status."""
        earlier = self._confirmed.get(status.robot)
        answer = earlier.order_refusal if earlier else status.answer_to(self.order.id)
        if answer is not None:  # status.order_refusal may be about another sender's order
            self._confirmed[status.robot] = replace(status, order_refusal=answer)
        if self.order.verb in (GOTO, SHAPE) and status.robot in self._expected:
            self._excused |= set(status.peers_dropped.split())
            self._expected -= self._excused
        if not self.order.addressees:
            # A dropped robot may be driving, out of reach.
            dropped = status.peers_dropped.split() if self.order.verb == STOP else []
            self._expected |= {*status.school, *dropped} - self._excused

    @property
    def complete(self) -> bool:
        """Whether at least one robot is expected to confirm, and all expected robots have."""
        return bool(self._expected) and self._expected <= self._confirmed.keys()

    @property
    def answers(self) -> Answers:
        """The answers so far of the robots that are expected to confirm."""
        names = sorted(self._expected, key=lambda name: (len(name), name))
        return {name: self._confirmed.get(name) for name in names}


def answer_line(name: str, verb: str, status: Status | None) -> str:
    """Return one robot's answer in words."""
    if not status:
        return f"{name}: NO ANSWER"
    if status.order_refusal:
        return f"{name}: REFUSED {verb}: {status.order_refusal}"
    return f"{name}: confirmed {verb} ({status})"


def all_confirmed(answers: Answers) -> bool:
    """Return whether there is at least one robot, and every robot has accepted the order."""
    return bool(answers) and all(each and not each.order_refusal for each in answers.values())
