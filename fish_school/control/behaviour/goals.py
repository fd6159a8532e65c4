"""Sending a school somewhere, and bringing it to rest there.

An informed robot steers the middle of the robots round it towards the goal, so that the school
arrives in formation. The others know only that there is a goal. They rest when they see a robot
that rests, and set off again when one does.
"""

from collections.abc import Sequence

import numpy as np

from fish_school.control.batch import Fleet
from fish_school.control.behaviour.standstill import LOOK_PERIOD, Stillness
from fish_school.maths.arrays import Flags, Ints, Vectors
from fish_school.maths.geometry import unit
from fish_school.rules.rule import Rule
from fish_school.scenario.model import Scenario
from fish_school.scenario.world import Goal

_WAKEFUL = 15.0  # s in which a robot that has set off ignores those still at rest
_GATHERING_PULL = 2.0  # enough to outvote a rule
_GATHERING_TIME = 40.0  # s, after which a robot that finds no closer place takes the one it has
_RECEDING = 0.2  # m past the nearest approach


def informed(place: Ints, share: float) -> Flags:
    """Return which fish know the goal: that share of them, spread evenly from the first on."""
    return np.asarray(np.ceil((place + 1) * share - 1e-9) > np.ceil(place * share - 1e-9))


class Mission:
    """Each robot's progress along the route."""

    def __init__(self, scenario: Scenario, fleet: Fleet) -> None:
        self._goal = scenario.goal or Goal()
        self._informed = informed(fleet.own, self._goal.informed)
        self._count = scenario.count
        self.resting = np.zeros(len(fleet), bool)
        self._wakeful_for = np.zeros(len(fleet))
        self._gathering_for = np.zeros(len(fleet))
        self.route = np.zeros(0, complex)
        self.send(self._goal.route)

    def send(self, route: Sequence[complex]) -> None:
        """Start on a new route, in m in the shared frame."""
        if tuple(route) == tuple(self.route) and route:
            return  # a goal that is published again and again
        self.route = np.array(route, complex)
        self._leg = np.zeros(len(self.resting), int)
        self._nearest = np.full(len(self.resting), np.inf)
        self.resting &= ~self._informed
        self._wakeful_for[self._informed] = _WAKEFUL
        self.pull = np.zeros(len(self.resting), complex)
        """Towards the goal, for the rule; zero for the uninformed."""

    def review(
        self,
        here: Vectors,
        offset: Vectors,
        heeded: Flags,
        still: Stillness,
        rule: Rule,
        free: Flags,
    ) -> None:
        """Call once a LOOK_PERIOD, with each robot's position and its offsets to its peers (m)."""
        distance = np.where(heeded, np.abs(offset), np.inf)
        company = distance < min(rule.sight, 2 * rule.attraction_radius)
        middle = here + (offset * company).sum(axis=1) / (1 + company.sum(axis=1))
        # A school cannot turn on the spot, so passing a goal within its own width will do.
        width = self._goal.radius + 0.7 * rule.repulsion_radius * self._count**0.5
        on_last_leg = self._leg == len(self.route) - 1
        there = self._follow_route(middle, width, free)

        woken = self.resting & ~self._informed & (still.set_off & company).any(axis=1)
        self._wakeful_for = np.where(woken, _WAKEFUL, self._wakeful_for - LOOK_PERIOD)
        standing = still.standing & company
        gathering = (
            standing.any(axis=1) & (self._wakeful_for <= 0) & (on_last_leg | ~self._informed)
        )
        inward = np.where(self._informed, self.route[-1] - here, (offset * standing).sum(axis=1))
        settled = self._close_up(gathering, inward, width) & (
            distance.min(axis=1) < rule.orientation_radius
        )
        self.resting = (self.resting & ~woken) | (there & on_last_leg) | settled

    def _follow_route(self, middle: Vectors, width: float, free: Flags) -> Flags:
        """Pull the informed towards their next point, and return which have come to it."""
        way = self.route[self._leg] - middle
        self.pull = self._goal.weight * unit(way) * self._informed
        left = np.abs(way)
        self._nearest = np.where(free, np.minimum(self._nearest, left), self._nearest)
        passed = (left < width) & (left > self._nearest + _RECEDING)
        there = free & self._informed & ((left < self._goal.radius) | passed)
        onward = there & (self._leg < len(self.route) - 1)
        self._leg[onward] += 1
        self._nearest[onward] = np.inf
        return np.asarray(there)

    def _close_up(self, gathering: Flags, inward: Vectors, width: float) -> Flags:
        """Pull latecomers to the goal, or to those who rest. Return which are close enough."""
        self.pull = np.where(gathering, _GATHERING_PULL * unit(inward), self.pull)
        self._gathering_for = (self._gathering_for + LOOK_PERIOD) * gathering
        enough = np.where(self._gathering_for < _GATHERING_TIME, width, 2 * width)
        return np.asarray(gathering & (~self._informed | (np.abs(inward) < enough)))
