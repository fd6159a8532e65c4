"""The controller, the same in the simulator and on a robot."""

import numpy as np

from fish_school.control.command import Command, DriveLimits
from fish_school.control.detours import Detours
from fish_school.control.fleet import Fleet
from fish_school.control.guard import Guard
from fish_school.control.hazards import Hazards, Lookout
from fish_school.control.peers import PeerTable
from fish_school.control.quark import Quark
from fish_school.control.scans import Scans
from fish_school.control.states import State
from fish_school.geometry import Flags, Floats, Ints, Pose, Vectors, direction
from fish_school.rules.asking import ask
from fish_school.rules.neighbours import nearest
from fish_school.rules.rule import Fish
from fish_school.scenario.model import Scenario

_PATIENCE = 10.0  # s of avoiding without advancing that count as blocked


class Controller:
    """Tell `peers` and `scans` what has arrived, then call `step` once a control period."""

    def __init__(self, scenario: Scenario, fleet: Fleet) -> None:
        self.rule = scenario.rule
        """May be replaced at any time; the next decisions use it."""
        self.peers = PeerTable(fleet, scenario.guard)
        self.scans = Scans(fleet)
        self.quark = Quark(fleet, scenario.motion, scenario.dt)
        self.state = np.full(len(fleet), State.POSE_STALE)
        self.awaited = np.zeros_like(fleet.is_peer)
        """The silent peers that could have reached each robot."""
        self._scenario, self._fleet = scenario, fleet
        self._lookout = Lookout(scenario, fleet, self.peers, self.scans)
        self._guard = Guard(scenario, fleet)
        self._detours = Detours(scenario, self._guard)
        self._limits = DriveLimits(fleet)
        self._top_speed = fleet.top_speeds[fleet.own]
        self._rule_speed = np.full(len(fleet), scenario.motion.speed)
        self._min_speed = fleet.base("min_speed")
        self._hindered_for = np.zeros(len(fleet))
        self._progress = np.full(len(fleet), State.SCHOOLING)

    def step(self, now: float, stopped: Flags | bool = False) -> Command:
        """Return every robot's command at time `now` (s, on any clock that only goes forward)."""
        own = self.peers.poses.at(self._fleet.own_cells)
        hazards = self._lookout.hazards(now, own)
        # Past the timeout the robot is held anyway, and the age may be infinite.
        age = np.maximum(self.peers.age(now)[self._fleet.own_cells], self.scans.age(now))
        age = np.minimum(age, self._scenario.guard.pose_timeout)
        hold = self._holds(now, own, hazards, age, stopped)
        free = hold < State.WAITING

        blocked = self.quark.advancing & self._detours.blocked(hazards, self.quark.speed, age)
        self.quark.interrupt(~free | blocked | (self._progress == State.BLOCKED))
        rows = np.flatnonzero(free & self.quark.due(now, own))
        if rows.size:
            self._decide(now, rows, own.at(rows), hazards.at(rows), age[rows])
        self.state = np.where(free, self._progress, hold)

        wanted = self._limits.apply(self.quark.command(now, own))
        command = self._guard.limit(now, Command(*np.multiply(wanted, free)), hazards, age)
        hindered = (command.speed == 0) & (self.state == State.AVOIDING)
        self._hindered_for = (self._hindered_for + self._scenario.dt) * hindered
        self.state[self._hindered_for > _PATIENCE] = State.BLOCKED
        return command

    def _holds(
        self, now: float, own: Pose, hazards: Hazards, age: Floats, stopped: Flags | bool
    ) -> Ints:
        """Return the gravest reason that each robot has to stand still, or SCHOOLING."""
        guard, own_cells = self._scenario.guard, self._fleet.own_cells
        silent = self.peers.silent(now)
        self.awaited = silent & self._fleet.is_peer & (guard.lost_peers == "wait")
        if self.awaited.any():
            gap = (np.abs(hazards.offset) - hazards.contact - hazards.doubt)[:, : silent.shape[1]]
            self.awaited &= gap < self._guard.travel(self._top_speed, age)[:, None]
        outside = (self._scenario.world.wall_distances(own.position) < 0).any(axis=1)
        reasons: dict[State, Flags] = {
            State.WAITING: np.asarray(self.awaited.any(axis=1)),
            State.STOPPED: np.array(stopped),
            State.OUTSIDE_ARENA: np.asarray(outside & guard.enabled),
            State.SCAN_STALE: self.scans.age(now) > guard.pose_timeout,
            State.POSE_STALE: silent[own_cells],
            State.POSE_JUMPED: self.peers.jumped[own_cells],
            State.POSE_NOT_FINITE: self.peers.not_finite[own_cells],
        }
        hold = np.full(len(self._fleet), State.SCHOOLING)
        for state, applies in reasons.items():
            hold[applies] = state
        return hold

    def _decide(self, now: float, rows: Ints, own: Pose, hazards: Hazards, age: Floats) -> None:
        """Begin a cycle: as the rule wants if that way is free, and otherwise round about."""
        ahead = direction(own.heading)
        wanted = self._ask_rule(now, rows, own) / ahead
        velocity = self._detours.divert(rows, hazards, wanted, age)
        diverted = velocity != wanted
        stuck = diverted & (np.abs(velocity) < np.maximum(2 * self._min_speed[rows], 1e-3))
        self._progress[rows] = np.select([stuck, diverted], [State.BLOCKED, State.AVOIDING])
        self.quark.begin(now, rows, own, velocity * ahead * ~stuck, diverted)

    def _ask_rule(self, now: float, rows: Ints, own: Pose) -> Vectors:
        peers = self.peers.poses.at(rows)
        heeded = self._fleet.is_peer[rows] & ~self.peers.dropped[rows]
        # A silent peer that will be waited for still counts, or the school would wander off.
        if self._scenario.guard.lost_peers == "obstacle":
            heeded &= ~self.peers.silent(now)[rows]
        offset = peers.position - own.position[:, None]
        motion, rule, traits = self._scenario.motion, self.rule, self._fleet.random.of(rows)
        cruising = np.array(motion.speed)
        neighbours = nearest(
            offset, direction(peers.heading), cruising, heeded, rule.slots, rule.sight
        )
        fish = Fish(
            direction(own.heading),
            self._rule_speed[rows],
            motion.speed,
            motion.decision_period,
            traits.at(self.quark.cycles[rows]),
            traits,
            np.zeros(len(rows), complex),
        )
        velocity, top = ask(rule, fish, neighbours), self._top_speed[rows]
        self._rule_speed[rows] = np.minimum(np.abs(velocity), top)
        return np.asarray(velocity * top / np.maximum(np.abs(velocity), top))
