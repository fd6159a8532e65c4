"""Whether the operator lets a robot move."""

import math
from collections import deque
from enum import Enum, auto

from fish_school.control.safety.orders import START, STOP, Order

_REMEMBERED_ORDERS = 100
_MAX_QUOTED_LENGTH = 40


class _Permission(Enum):
    """Only a start order leads to GRANTED, whichever of the others the robot is in."""

    GRANTED = auto()
    NOT_STARTED = auto()
    STOPPED_BY_OPERATOR = auto()
    UNKNOWN_ORDER = auto()
    HEARTBEAT_LOST = auto()


_REFUSALS = {
    _Permission.NOT_STARTED: "waiting for `fish-school start`",
    _Permission.STOPPED_BY_OPERATOR: "stopped by the operator; waiting for `fish-school start`",
    _Permission.UNKNOWN_ORDER: "got the unknown order {order!r}; waiting for `fish-school start`",
    _Permission.HEARTBEAT_LOST: "lost the operator's heartbeat; waiting for `fish-school start`",
}


class MotionPermission:
    """Follows the operator's orders and heartbeat. Times are seconds on a steady clock."""

    def __init__(self, autostart: bool, heartbeat_timeout: float) -> None:
        """Take the scenario's settings. A `heartbeat_timeout` of 0 means that none is needed."""
        self.last_order_id = ""
        """The robot reports this, which confirms the order to its sender."""
        self.last_start_id = ""
        # A heartbeat begins with `fish-school start`, so a robot that needs one must wait for it.
        starts_by_itself = autostart and not heartbeat_timeout
        self._state = _Permission.GRANTED if starts_by_itself else _Permission.NOT_STARTED
        self._unknown_order = ""
        self._heartbeat_timeout = heartbeat_timeout
        self._heartbeat_at = self._started_at = -math.inf
        self._obeyed_ids: deque[str] = deque(maxlen=_REMEMBERED_ORDERS)

    def obey(self, now: float, order: Order) -> bool:
        """Take an order. Return False if it is a repeat that must have no effect."""
        # A late repeat of a start must not undo a stop. A repeated stop can do no harm.
        if order.id in self._obeyed_ids and order.verb != STOP:
            return False
        self._remember(order.id)
        self.last_order_id = order.id

        if order.verb == STOP:
            self._state = _Permission.STOPPED_BY_OPERATOR
        elif order.halts:
            self._state = _Permission.UNKNOWN_ORDER
            self._unknown_order = str(Order(order.verb, order.argument))[:_MAX_QUOTED_LENGTH]
        elif order.verb == START:
            self._state = _Permission.GRANTED
            self._started_at, self.last_start_id = now, order.id
        return True

    def stop_with_peer(self, start_id: str) -> None:
        """Take a stop that a peer has heard after the start of this id, which is then void."""
        self._remember(start_id)
        if self._state is not _Permission.UNKNOWN_ORDER:  # which says more
            self._state = _Permission.STOPPED_BY_OPERATOR

    def hear_heartbeat(self, now: float) -> None:
        """Note that the operator is still there. This alone never restarts a robot."""
        self._heartbeat_at = now

    def refusal(self, now: float) -> str:
        """Return why the robot may not move at `now`; empty if it may."""
        if self._state is _Permission.GRANTED and self._heartbeat_is_overdue(now):
            self._state = _Permission.HEARTBEAT_LOST
        if self._state is _Permission.GRANTED:
            return ""
        return _REFUSALS[self._state].format(order=self._unknown_order)

    def lacks_heartbeat(self, now: float) -> bool:
        """Return whether a heartbeat is needed, and has not been heard of late."""
        return self._heartbeat_timeout > 0 and now - self._heartbeat_at > self._heartbeat_timeout

    def _remember(self, order_id: str) -> None:
        if order_id and order_id not in self._obeyed_ids:
            self._obeyed_ids.append(order_id)

    def _heartbeat_is_overdue(self, now: float) -> bool:
        return self.lacks_heartbeat(now) and now - self._started_at > self._heartbeat_timeout
