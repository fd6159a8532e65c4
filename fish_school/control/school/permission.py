"""Whether the operator lets a controller's robots move."""

import math
from collections.abc import Sequence

from fish_school.control.school.orders import STOP, Order
from fish_school.control.school.record import (
    FLOOR,
    ON,
    RUN,
    SchoolRecord,
    key_of,
    start_for,
    started,
)
from fish_school.scenario.model import Scenario

_WAITING = "waiting for `fish-school start`"
_MAX_QUOTED_LENGTH = 40


class MotionPermission:
    """Writes starts and stops into the school record, and derives the permission to move.

    Times are in seconds.
    """

    def __init__(self, scenario: Scenario, names: Sequence[str], record: SchoolRecord) -> None:
        self._record, self._names, self._school = record, names, set(scenario.names)
        self._joins_later = scenario.late_joiners
        self._heartbeat_timeout = scenario.guard.heartbeat_timeout
        # A heartbeat begins with `fish-school start`, so a robot that needs one must wait for it.
        self.autostart = scenario.autostart and not self._heartbeat_timeout
        self._heartbeat_at = self._started_at = -math.inf
        self._own_start_id: str | None = None
        """The id of the last start that came directly from the operator, and not from a peer."""
        self._is_granted = False
        self.unconfirmed_start: str | None = None
        """The id of a start that does not count if it has come only from a peer."""

    def start(self, time: float, order: Order) -> None:
        """Apply a start order. A late repeat of one that a stop has followed has no effect."""
        run = self._record[RUN]
        self._started_at, self._own_start_id = time, order.id
        if order.id not in run.history:
            wanted = () if self._school <= set(order.addressees) else order.addressees
            already_started = started(run) if run.value else [] if self.autostart else None
            value = (
                start_for(wanted) if already_started is None else start_for(wanted, already_started)
            )
            # An order without an id may be repeated for ever, so it is written only if it is a
            # change. A start for some robots must not release the others.
            if value != run.value or (order.id and not wanted):
                self._record.write(time, RUN, value, order.id)
            self._own_start_id = self._record[RUN].id

    def stop(self, time: float, order: Order) -> None:
        """Apply a stop, or an unknown order. Even a repeat counts, since it can do no harm."""
        run, value = self._record[RUN], STOP
        if order.verb != STOP:
            quoted = str(Order(order.verb, order.argument))[:_MAX_QUOTED_LENGTH]
            value += f" got the unknown order {quoted!r}"
        if order.id not in run.history or started(run) is not None:
            self._record.write(time, RUN, value, order.id)

    def receive_heartbeat(self, time: float) -> None:
        """Record the operator's heartbeat. This alone never restarts a school."""
        self._heartbeat_at = time

    def lacks_heartbeat(self, time: float) -> bool:
        """Return whether a heartbeat is required, and has timed out."""
        return 0 < self._heartbeat_timeout < time - self._heartbeat_at

    def refusal(self, time: float) -> str:
        """Return why the robots may not move; empty if they may."""
        refusal, was_granted = self._refusal_by_record(), self._is_granted
        is_overdue = time - self._started_at > self._heartbeat_timeout
        if not refusal and is_overdue and self.lacks_heartbeat(time):
            refusal = f"has not received the operator's heartbeat; {_WAITING}"
            if was_granted:
                cause = f"{self._names[0]} lost the operator's heartbeat"
                self._record.write(time, RUN, f"{STOP} {cause}")
                refusal = self._refusal_by_record()
        self._is_granted = not refusal
        return refusal

    def _refusal_by_record(self) -> str:
        run = self._record[RUN]
        if not run.value:
            return "" if self.autostart else _WAITING
        if (names := started(run)) is None:
            return f"{run.value.partition(' ')[2] or 'stopped by the operator'}; {_WAITING}"
        if names and not set(names).issuperset(self._names):
            return _WAITING
        # A robot that was off the floor at the start may be in somebody's hands.
        started_directly = self.autostart or self._own_start_id == run.id
        may_follow = self.unconfirmed_start != run.id and all(map(self._was_on_floor, self._names))
        return "" if started_directly or may_follow else _WAITING

    def _was_on_floor(self, name: str) -> bool:
        entry = self._record[key_of(FLOOR, name)]
        if not entry.value:
            return name not in self._joins_later
        return entry.value == ON and entry.number < self._record[RUN].number
