"""Sending a school somewhere, and bringing it to rest there.

An informed robot, one that knows the goal, steers the middle of the robots round it towards the
goal, so that the school arrives together. The others know only that there is a goal. They rest
when they see a robot that rests, and set off again when one does.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.progress import PROGRESS, ProgressTimer
from fish_school.control.behaviour.standstill import UPDATE_PERIOD, StandstillDetector
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, unit
from fish_school.rules.rule import Rule
from fish_school.scenario.goal import Goal
from fish_school.scenario.model import Scenario
from fish_school.scenario.school_size import MAX_REST_TOLERANCES, SchoolSize

NO_PROGRESS_AFTER = 60.0  # s
_DEPARTURE_TIME = 15.0  # s in which a robot that has set off ignores those still at rest
_GATHERING_PULL = 2.0  # enough to outvote a rule
_GATHERING_TIME = 40.0  # s, after which a robot that finds no closer place settles further out
RECEDING_DISTANCE = 0.2  # m past the nearest approach, at which a point counts as passed


class SchoolView(NamedTuple):
    """What each robot knows of its school. Tables are shaped (rows, robots in a school)."""

    position: Vectors
    """Its own, m."""
    offset: Vectors
    """To each peer, m."""
    heard: Flags
    in_sight: Flags
    nearby: Flags
    """Heard, in sight, and near enough to be of the same school."""
    standstill: StandstillDetector


class Leg(NamedTuple):
    """The part of the route that each row is on, as seen from one place for each row."""

    end: Vectors
    """The waypoint or the goal, m."""
    is_last: Flags
    distance: Floats
    """To the end, m. Infinite if there is no way, and NaN while that is worked out."""
    ahead: Vectors
    """A point to steer for, m."""


class GoalTracker:
    """Each robot's progress along the route: the waypoints, and then the goal."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self._goal = scenario.goal or Goal()
        self._informed = self._goal.is_informed(batch.own_index)
        self._count, self._size = scenario.count, SchoolSize(scenario)
        self.arrived: Flags = np.zeros(len(batch), bool)
        """The robots that rest at the goal."""
        self.pull: Vectors = np.zeros(len(batch), complex)
        """Where each robot is drawn, for the rule's `goal_pull`."""
        self._departure_time_left = np.zeros(len(batch))
        self._gathering_for = np.zeros(len(batch))
        self._start_on(self._goal.route)

    @property
    def no_progress(self) -> Flags:
        """The informed robots that have no way to the goal, or have long come no nearer to it."""
        return (self.no_way | (self._progress.stalled_for > NO_PROGRESS_AFTER)) & ~self.arrived

    @property
    def on_route(self) -> Flags:
        """The robots that steer along a way which they have found."""
        return np.zeros_like(self.arrived)

    @property
    def guides(self) -> Flags:
        """The robots of a school that know its goal, if it has one."""
        return self._goal.is_informed(np.arange(self._count)) & (self.route.size > 0)

    @property
    def waypoints_passed(self) -> Ints:
        """How many points of the route each robot has behind it."""
        return self._next_point

    def skip_waypoints(self, count: int) -> None:
        """Take it that the school has passed so many, as a robot must that has restarted."""
        while (behind := self.waypoints_passed < min(count, len(self.route) - 1)).any():
            self.go_on(behind)

    def set_route(self, route: Sequence[complex]) -> None:
        """Start on a new route, in m in the shared frame."""
        if not route or tuple(route) != tuple(self.route):  # a goal may be published repeatedly
            self._start_on(route)

    def work(self) -> None:
        """Use one control period to find the way. A straight line needs no finding."""

    def leg_from(self, position: Vectors) -> Leg:
        """Return each row's leg from a position (m). There must be a route."""
        end = self.route[self._next_point]
        return Leg(end, self._next_point == len(self.route) - 1, np.abs(end - position), end)

    def go_on(self, rows: Flags) -> None:
        """Put these rows on their next leg."""
        self._next_point[rows] += 1
        self._nearest_approach[rows] = np.inf
        self._progress.restart(rows)

    def update(self, view: SchoolView, rule: Rule, may_move: Flags) -> None:
        """Take what each robot knows of its school, once an UPDATE_PERIOD."""
        # The uninformed set off again when a peer does.
        woken = self.arrived & ~self._informed & self._is_called_on(view)
        self._departure_time_left -= UPDATE_PERIOD
        self._departure_time_left[woken] = _DEPARTURE_TIME

        informed_rest = self._lead_informed(view, rule, may_move)

        # The uninformed close up to the peers that they see at rest.
        gathering = ~self._informed & self._seems_to_be_there(view, rule)
        inward = _sum_where(view.offset, view.standstill.standing & view.nearby)
        self.pull = np.where(gathering, _GATHERING_PULL * unit(inward), self.pull)
        gathered = gathering & _beside_a_peer(view, rule)

        self.arrived = (self.arrived & ~woken) | informed_rest | gathered

    def steer(self, rows: Ints, pose: Pose, peers: Vectors, velocity: Vectors) -> Vectors:
        """Return the velocity (m/s) for `rows`, given their rule's. Here, `pull` will do."""
        return velocity

    def _start_on(self, route: Sequence[complex]) -> None:
        rows = len(self.arrived)
        self.route: Vectors = np.array(route, complex)
        self.pull = np.zeros(rows, complex)
        self.no_way: Flags = np.zeros(rows, bool)
        """The informed robots from whose place the floor plan has no way to the goal."""
        self._progress = ProgressTimer((rows,), PROGRESS)
        self._next_point = np.zeros(rows, int)
        self._nearest_approach = np.full(rows, np.inf)
        self.arrived[self._informed] = False
        self._departure_time_left[self._informed] = _DEPARTURE_TIME

    def _is_called_on(self, view: SchoolView) -> Flags:
        return np.any(view.standstill.set_off & view.nearby, axis=1)

    def _seems_to_be_there(self, view: SchoolView, rule: Rule) -> Flags:
        return self._sees_peer_at_rest(view)

    def _sees_peer_at_rest(self, view: SchoolView) -> Flags:
        resting_peers = view.standstill.standing & view.nearby
        return resting_peers.any(axis=1) & (self._departure_time_left <= 0)

    def _lead_informed(self, view: SchoolView, rule: Rule, may_move: Flags) -> Flags:
        """Set the `pull` that leads the school's middle along the route. Return who may rest."""
        position, nearby = view.position, view.nearby
        # A school cannot turn on the spot, so passing a point within its own radius will do.
        tolerance = self._size.tolerance(rule)
        middle = position + _sum_where(view.offset, nearby) / (1 + nearby.sum(axis=1))
        on_last_leg = self._informed & (self._next_point == len(self.route) - 1)
        reached = self._follow_route(middle, tolerance, may_move)
        to_go = np.abs(self.route[self._next_point] - position)
        self._progress.update(to_go, may_move & self._informed)

        # Latecomers that see a peer at rest close up to the goal.
        gathering = on_last_leg & self._sees_peer_at_rest(view)
        gathered = self._gather(gathering, self.route[-1] - position, tolerance)
        return (reached & on_last_leg) | (gathered & _beside_a_peer(view, rule))

    def _follow_route(self, middle: Vectors, tolerance: float, may_move: Flags) -> Flags:
        """Pull the informed towards their next point, and return which have reached it."""
        to_point = self.route[self._next_point] - middle
        self.pull = np.where(self._informed, self._goal.weight * unit(to_point), 0)
        distance = np.abs(to_point)
        self._nearest_approach[may_move] = np.minimum(self._nearest_approach, distance)[may_move]
        passed = (distance < tolerance) & (distance > self._nearest_approach + RECEDING_DISTANCE)
        reached = may_move & self._informed & ((distance < self._goal.radius) | passed)

        self.go_on(reached & (self._next_point < len(self.route) - 1))
        return reached

    def _gather(self, gathering: Flags, inward: Vectors, tolerance: float) -> Flags:
        """Pull the `gathering` robots `inward`, and return which are near enough to the goal."""
        self.pull = np.where(gathering, _GATHERING_PULL * unit(inward), self.pull)
        return gathering & (np.abs(inward) < self._near_enough(gathering, tolerance))

    def _near_enough(self, gathering: Flags, tolerance: float) -> Floats:
        """Return how near (m) each must come. One that has tried for long may be further."""
        self._gathering_for = np.where(gathering, self._gathering_for + UPDATE_PERIOD, 0.0)
        return tolerance * np.where(self._gathering_for < _GATHERING_TIME, 1, MAX_REST_TOLERANCES)


def _beside_a_peer(view: SchoolView, rule: Rule) -> Flags:
    beside = view.heard & view.in_sight & (np.abs(view.offset) < rule.orientation_radius)
    return np.any(beside, axis=1)


def _sum_where(offset: Vectors, chosen: Flags) -> Vectors:
    return np.where(chosen, offset, 0).sum(axis=1)
