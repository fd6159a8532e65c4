"""Sending a school somewhere, and bringing it to rest there.

An informed robot, one that knows the goal, steers the middle of the robots round it towards the
goal, so that the school arrives together. The others know only that there is a goal. They rest
when they see a robot that rests, and set off again when one does.
"""

from collections.abc import Sequence

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.standstill import UPDATE_PERIOD, StandstillDetector
from fish_school.maths.arrays import Flags, Vectors
from fish_school.maths.geometry import unit
from fish_school.rules.rule import Rule
from fish_school.scenario.goal import Goal
from fish_school.scenario.model import Scenario

_DEPARTURE_TIME = 15.0  # s in which a robot that has set off ignores those still at rest
_GATHERING_PULL = 2.0  # enough to outvote a rule
_GATHERING_TIME = 40.0  # s, after which a robot that finds no closer place settles further out
_RECEDING_DISTANCE = 0.2  # m past the nearest approach, at which a point counts as passed
_SCHOOL_RADIUS_FACTOR = 0.7  # n robots fit within about this times sqrt(n) repulsion radii


class GoalTracker:
    """Each robot's progress along the route: the waypoints, and then the goal."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self._goal = scenario.goal or Goal()
        self._informed = self._goal.is_informed(batch.own_index)
        self._school_size = scenario.count
        self.arrived: Flags = np.zeros(len(batch), bool)
        """The robots that rest at the goal."""
        self._departure_time_left = np.zeros(len(batch))
        self._gathering_for = np.zeros(len(batch))
        self.route: Vectors = np.zeros(0, complex)
        self.set_route(self._goal.route)

    def set_route(self, route: Sequence[complex]) -> None:
        """Start on a new route, in m in the shared frame."""
        if tuple(route) == tuple(self.route) and route:
            return  # a goal that is published again and again
        rows = len(self.arrived)
        self.route = np.array(route, complex)
        self.pull: Vectors = np.zeros(rows, complex)
        """Where each robot is drawn, for the rule's `goal_pull`."""
        self._next_point = np.zeros(rows, int)
        self._nearest_approach = np.full(rows, np.inf)
        self.arrived[self._informed] = False
        self._departure_time_left[self._informed] = _DEPARTURE_TIME

    def update(
        self,
        position: Vectors,
        offset: Vectors,
        heard: Flags,
        standstill: StandstillDetector,
        rule: Rule,
        may_move: Flags,
    ) -> None:
        """Take each robot's position, and its offsets to its peers (m), once an UPDATE_PERIOD."""
        distance = np.where(heard, np.abs(offset), np.inf)
        nearby = distance < min(rule.sight, 2 * rule.attraction_radius)
        middle = position + _sum_where(offset, nearby) / (1 + nearby.sum(axis=1))
        # A school cannot turn on the spot, so passing a point within its own radius will do.
        school_radius = _SCHOOL_RADIUS_FACTOR * rule.repulsion_radius * self._school_size**0.5
        tolerance = self._goal.radius + school_radius

        # The informed lead the middle of the school along the route.
        on_last_leg = self._next_point == len(self.route) - 1
        reached = self._follow_route(middle, tolerance, may_move)

        # The uninformed set off again when a peer does.
        woken = self.arrived & ~self._informed & (standstill.set_off & nearby).any(axis=1)
        self._departure_time_left -= UPDATE_PERIOD
        self._departure_time_left[woken] = _DEPARTURE_TIME

        # Latecomers that see a peer at rest close up: to the goal, or else to those that rest.
        resting_peers = standstill.standing & nearby
        gathering = resting_peers.any(axis=1) & (self._departure_time_left <= 0)
        gathering &= on_last_leg | ~self._informed
        inward = np.where(
            self._informed, self.route[-1] - position, _sum_where(offset, resting_peers)
        )
        beside_a_peer = distance.min(axis=1) < rule.orientation_radius
        gathered = self._gather(gathering, inward, tolerance) & beside_a_peer

        self.arrived = (self.arrived & ~woken) | (reached & on_last_leg) | gathered

    def _follow_route(self, middle: Vectors, tolerance: float, may_move: Flags) -> Flags:
        """Pull the informed towards their next point, and return which have reached it."""
        to_point = self.route[self._next_point] - middle
        self.pull = np.where(self._informed, self._goal.weight * unit(to_point), 0)
        distance = np.abs(to_point)
        self._nearest_approach[may_move] = np.minimum(self._nearest_approach, distance)[may_move]
        passed = (distance < tolerance) & (distance > self._nearest_approach + _RECEDING_DISTANCE)
        reached = may_move & self._informed & ((distance < self._goal.radius) | passed)

        going_on = reached & (self._next_point < len(self.route) - 1)
        self._next_point[going_on] += 1
        self._nearest_approach[going_on] = np.inf
        return reached

    def _gather(self, gathering: Flags, inward: Vectors, tolerance: float) -> Flags:
        """Pull the `gathering` robots `inward`, and return which are near enough to the goal."""
        self.pull = np.where(gathering, _GATHERING_PULL * unit(inward), self.pull)
        self._gathering_for = np.where(gathering, self._gathering_for + UPDATE_PERIOD, 0.0)
        near_enough = np.where(self._gathering_for < _GATHERING_TIME, tolerance, 2 * tolerance)
        return gathering & (~self._informed | (np.abs(inward) < near_enough))


def _sum_where(offset: Vectors, chosen: Flags) -> Vectors:
    return np.where(chosen, offset, 0).sum(axis=1)
