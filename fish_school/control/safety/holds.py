"""Holds: the reasons for which a robot must stand still, wherever it wants to go."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.sensing.observation import Observation
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.control.sensing.scans import Scans
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.arrays import Flags, Ints
from fish_school.scenario.model import Scenario


class HoldChecker:
    """Holds a robot on the operator's order, or when the guard lacks valid data."""

    def __init__(
        self, scenario: Scenario, batch: RobotBatch, peers: PeerTable, scans: Scans
    ) -> None:
        self._settings, self._floor = scenario.guard, scenario.world.known_floor
        self._batch, self._peers, self._scans = batch, peers, scans
        self.awaited: Flags = np.zeros_like(batch.is_peer)
        """The peers that each robot waits for, as of the last check: unlocated, and maybe near."""

    def check(self, observation: Observation, peer_in_reach: Flags, stopped: Flags | bool) -> Ints:
        """Return the State that holds each robot, or NO_HOLD.

        `peer_in_reach` says which peers may be within the robot's stopping distance.
        """
        settings, own = self._settings, self._batch.own_cells
        stale = observation.pose_age > self._peers.timeout
        if settings.lost_peers == "wait":
            # A peer that does not know where it is may have been carried, and so be anywhere.
            distrusted = self._peers.reports.distrusted & ~self._peers.dropped
            self.awaited = (stale & peer_in_reach) | distrusted
        scan_stale = observation.scan_age > settings.pose_timeout
        beyond_a_wall = self._floor.is_outside(observation.pose.position)

        # If several apply, the last is reported, since it is the one to fix first.
        reasons = {
            State.WAITING: self.awaited.any(axis=1),
            State.STOPPED: stopped,
            State.OUTSIDE_ARENA: beyond_a_wall & settings.enabled,  # breaks assumption 1 or 2
            State.SCAN_STALE: scan_stale,
            State.SCAN_FAULTY: scan_stale & self._scans.faulty,
            State.POSE_STALE: stale[own],
        }
        hold = np.full(len(self._batch), NO_HOLD)
        for state, applies in reasons.items():
            hold[applies] = state.value
        return np.maximum(hold, observation.fault)  # breaks assumption 2 or 4
