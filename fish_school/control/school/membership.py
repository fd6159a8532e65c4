"""Which robots are on the floor: keeping the school record and the peer table in step."""

import numpy as np

from fish_school.control.school.record import FLOOR, OFF, ON, SchoolRecord, key_of
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.scenario.model import Scenario


class Membership:
    """Tracks drops and joins. Only the operator drops a robot, and any pose from it rejoins it."""

    def __init__(self, scenario: Scenario, record: SchoolRecord) -> None:
        self._record, self._names = record, scenario.names
        self._late_joiners = scenario.late_joiners
        self._off_floor: tuple[int, list[str]] = -1, []

    @property
    def off_floor(self) -> list[str]:
        """The robots that have been dropped, or have yet to join."""
        if self._off_floor[0] != self._record.revision:
            self._off_floor = self._record.revision, [*filter(self._is_off, self._names)]
        return self._off_floor[1]

    def drop(self, time: float, now: float, name: str, order_id: str, peers: PeerTable) -> str:
        """Take a robot off the floor, or return why not."""
        if name not in self._names:
            return f"the school has no robot {name[:40]!r}"
        if peers.is_arriving(now)[:, self._names.index(name)].any():
            return f"{name} is still heard"
        key = key_of(FLOOR, name)
        if order_id not in self._record[key].history and (order_id or not self._is_off(name)):
            self._record.write(time, key, OFF, order_id)
        return ""

    def update(self, time: float, now: float, peers: PeerTable) -> None:
        """Record the robots that have joined, and tell the peer table which ones are dropped."""
        if not (self.off_floor or peers.dropped.any()):
            return
        is_arriving = peers.is_arriving(now)
        for name in self.off_floor:
            if is_arriving[:, self._names.index(name)].any():
                key = key_of(FLOOR, name)
                # Every robot that sees this join derives the same id for it.
                self._record.write(time, key, ON, f"join@{self._record[key].number}")
        is_off = np.array([name in self.off_floor for name in self._names])
        peers.dropped &= is_off
        peers.drop(now, is_off)

    def _is_off(self, name: str) -> bool:
        value = self._record[key_of(FLOOR, name)].value
        return value == OFF if value else name in self._late_joiners
