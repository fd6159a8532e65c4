"""The controller, the same in the simulator and on a robot."""

import numpy as np

from fish_school.control.batch import Fleet
from fish_school.control.behaviour.detours import Detours
from fish_school.control.behaviour.motion import Quark
from fish_school.control.behaviour.planner import Intent
from fish_school.control.command import Command, DriveLimits
from fish_school.control.safety.guard import Guard
from fish_school.control.safety.hazards import Hazards, Lookout
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.control.sensing.scans import Scans
from fish_school.control.states import State
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario

_PATIENCE = 10.0  # s of avoiding without advancing that count as blocked


class Controller:
    """Tell `peers` and `scans` what has arrived, then call `step` once a control period."""

    def __init__(self, scenario: Scenario, fleet: Fleet) -> None:
        self.peers = PeerTable(fleet, scenario.guard)
        self.scans = Scans(fleet)
        self.intent = Intent(scenario, fleet, self.peers)
        self.quark = Quark(fleet, scenario.motion, scenario.dt)
        self.state = np.full(len(fleet), State.POSE_STALE)
        self.awaited = np.zeros_like(fleet.is_peer)
        """The silent peers that could have reached each robot."""
        self._scenario, self._fleet = scenario, fleet
        self._guard = Guard(scenario, fleet)
        self._detours = Detours(scenario, self._guard)
        self._lookout = Lookout(scenario, fleet, self.peers, self.scans)
        self._limits = DriveLimits(fleet)
        self._top_speed = fleet.top_speeds[fleet.own]
        self._least_useful_speed = np.maximum(2 * fleet.base("min_speed"), 1e-3)
        self._progress = np.full(len(fleet), State.SCHOOLING)
        self._hindered_for = np.zeros(len(fleet))

    def step(self, now: float, stopped: Flags | bool = False) -> Command:
        """Return every robot's command at time `now` (s, on any clock that only goes forward)."""
        own, peer_age = self.peers.poses.at(self._fleet.own_cells), self.peers.age(now)
        own_age, scan_age = peer_age[self._fleet.own_cells], self.scans.age(now)
        # Past the timeout the robot is held anyway, and the age may be infinite.
        age = np.minimum(np.maximum(own_age, scan_age), self._scenario.guard.pose_timeout)
        travel = self._guard.travel(self._top_speed, age)
        hazards, peer_gap = self._lookout.hazards(own, peer_age, travel + self._detours.look_ahead)

        hold = self._holds(own, peer_age, scan_age, peer_gap < travel[:, None], stopped)
        self.intent.observe(now, own, hold < State.WAITING)
        hold = np.maximum(hold, self.intent.mission.resting * State.ARRIVED.value)
        free = hold == State.SCHOOLING.value

        blocked = self.quark.advancing & self._detours.blocked(hazards, self.quark.speed, age)
        self.quark.interrupt(~free | blocked | (self._progress == State.BLOCKED.value))
        rows = np.flatnonzero(free & self.quark.due(now, own))
        if rows.size:
            self._decide(now, rows, own.at(rows), hazards.at(rows), age[rows])
        self.state = np.where(free, self._progress, hold)

        wanted = self._limits.apply(self.quark.command(now, own))
        command = self._guard.limit(now, Command(*np.multiply(wanted, free)), hazards, age)
        hindered = (command.speed == 0) & (self.state == State.AVOIDING.value)
        self._hindered_for = (self._hindered_for + self._scenario.dt) * hindered
        self.state[self._hindered_for > _PATIENCE] = State.BLOCKED.value
        return command

    def _holds(
        self, own: Pose, peer_age: Floats, scan_age: Floats, in_reach: Flags, stopped: Flags | bool
    ) -> Ints:
        """Return the gravest reason that each robot has to stand still, or SCHOOLING."""
        guard, own_cells = self._scenario.guard, self._fleet.own_cells
        silent = peer_age > guard.pose_timeout
        self.awaited = silent & in_reach & (guard.lost_peers == "wait")
        outside = (self._scenario.world.wall_distances(own.position) < 0).any(axis=1)
        reasons: dict[State, Flags] = {
            State.WAITING: np.asarray(self.awaited.any(axis=1)),
            State.STOPPED: np.array(stopped),
            State.OUTSIDE_ARENA: np.asarray(outside & guard.enabled),
            State.SCAN_STALE: scan_age > guard.pose_timeout,
            State.POSE_STALE: silent[own_cells],
            State.POSE_JUMPED: self.peers.jumped[own_cells],
            State.POSE_NOT_FINITE: self.peers.not_finite[own_cells],
        }
        hold = np.zeros(len(self._fleet), int)
        for state, applies in reasons.items():
            hold[applies] = state.value
        return hold

    def _decide(self, now: float, rows: Ints, own: Pose, hazards: Hazards, age: Floats) -> None:
        """Begin a cycle: as the rule wants if that way is free, and otherwise round about."""
        ahead = direction(own.heading)
        wanted = self.intent.velocity(now, rows, own, self.quark.cycles[rows]) / ahead
        velocity = self._detours.divert(rows, hazards, wanted, age)
        diverted = velocity != wanted
        stuck = diverted & (np.abs(velocity) < self._least_useful_speed[rows])
        self._progress[rows] = np.where(stuck, State.BLOCKED.value, diverted * State.AVOIDING.value)
        self.quark.begin(now, rows, own, velocity * ahead * ~stuck, diverted)
