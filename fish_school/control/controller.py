"""The controller, the same in the simulator and on a robot."""

import numpy as np

from fish_school.control.command import Command
from fish_school.control.fleet import Fleet
from fish_school.control.peers import PeerTable
from fish_school.control.quark import Quark
from fish_school.geometry import Ints, Pose, Vectors
from fish_school.rules.asking import ask
from fish_school.rules.neighbours import nearest
from fish_school.rules.rule import Fish
from fish_school.scenario.model import Scenario

_POSE_TIMEOUT = 0.5  # s


class Controller:
    """Tell `peers` what was heard, then call `step` once a control period."""

    def __init__(self, scenario: Scenario, fleet: Fleet) -> None:
        self.rule = scenario.rule
        """May be replaced at any time; the next decisions use it."""
        self.peers = PeerTable(fleet)
        self.quark = Quark(fleet, scenario.motion, scenario.dt)
        self._fleet = fleet
        self._cruise_speed = scenario.motion.speed

    def step(self, now: float) -> Command:
        """Return every robot's command at time `now` (s, on any clock that only goes forward)."""
        own = self.peers.poses.at(self._fleet.own_cells)
        free = self.peers.age(now).max(axis=1) <= _POSE_TIMEOUT
        self.quark.interrupt(~free)
        rows = np.flatnonzero(free & self.quark.due(now, own))
        if rows.size:
            self.quark.begin(now, rows, own.at(rows), self._ask_rule(rows, own.at(rows)))
        wanted = self.quark.command(now, own)
        return Command(wanted.speed * free, wanted.turn_rate * free)

    def _ask_rule(self, rows: Ints, own: Pose) -> Vectors:
        peers = self.peers.poses.at(rows)
        offset = peers.position - own.position[:, None]
        neighbours = nearest(offset, peers.heading, self._fleet.is_peer[rows], self.rule.neighbours)
        random = self._fleet.random.at(self.quark.cycles[rows], rows)
        fish = Fish(own.heading.copy(), self._cruise_speed, random)
        return ask(self.rule, fish, neighbours)
