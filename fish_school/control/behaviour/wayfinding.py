"""Leading a school to a goal through rooms."""

from collections.abc import Sequence
from importlib import import_module

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.filing import Filing
from fish_school.control.behaviour.goals import NO_PROGRESS_AFTER, GoalTracker, SchoolView
from fish_school.control.behaviour.progress import PROGRESS, ProgressTimer
from fish_school.control.behaviour.right_of_way import RightOfWay
from fish_school.control.behaviour.route import Route
from fish_school.control.behaviour.settling import Settling
from fish_school.control.behaviour.standings import Standings
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Flags, Ints, Vectors
from fish_school.maths.geometry import Pose, direction, unit
from fish_school.rules.rule import Rule
from fish_school.scenario.goal import FURTHEST_REST, school_radius
from fish_school.scenario.model import Scenario

_SLIGHT_TURN = 0.2  # rad, which is not worth a quark's stop


class Wayfinder(GoalTracker):
    """A GoalTracker whose informed robots go by the way, and not by the straight line."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, grid: FloorGrid) -> None:
        import_module("scipy.sparse.csgraph")  # now, since it takes longer than a control step
        self._scenario, self._batch, self._grid = scenario, batch, grid
        self._right_of_way = RightOfWay(scenario, batch)
        super().__init__(scenario, batch)

    @property
    def on_route(self) -> Flags:
        """The informed robots, once there is a goal."""
        return self._informed & (self.route.size > 0)

    def work(self) -> None:
        """Go on finding the way. Until it is found, the robots stand."""
        self.way.work()

    def steer(self, rows: Ints, pose: Pose, peers: Vectors, velocity: Vectors) -> Vectors:
        """Keep the informed to their way, and to their place in the school."""
        on_route, offset = self.on_route[rows], peers - pose.position[:, None]
        if not on_route.any():
            return velocity
        led = self._filing.steer(rows, pose.position, offset, velocity)
        if (inside := self._settling.inside[rows]).any():
            settling = self._settling.steer(rows, unit(self._filing.target[rows] - pose.position))
            settling *= self._filing.school_pace[rows]
            # There is no order here: all make room for one another.
            settling = self._right_of_way.give_way(
                rows, settling, offset, self._seen[rows], self._grid.roominess(pose.position)
            )
            led = np.where(inside, settling, led)
        if self._batch.motion.mode == "quark":
            nose = direction(pose.heading)
            led = np.where(np.abs(np.angle(led / nose)) < _SLIGHT_TURN, np.abs(led) * nose, led)
        return np.where(on_route, led, velocity)

    def _start_on(self, route: Sequence[complex]) -> None:
        super()._start_on(route)
        scenario, batch, shape = self._scenario, self._batch, self._batch.is_peer.shape
        radius = school_radius(scenario.rule, scenario.count)
        self.way = Route(self._grid, self.route, radius, shape)
        self._filing = Filing(batch, self._grid, self._right_of_way)
        self._settling = Settling(batch, self._goal)
        self._peers_progress = ProgressTimer(shape, PROGRESS)
        self._legs_left = np.zeros(shape, int)
        self._seen = np.zeros(shape, bool)

    def _is_called_on(self, view: SchoolView) -> Flags:
        return np.any(view.standstill.set_off & view.heard & self.guides, axis=1)

    def _seems_to_be_there(self, view: SchoolView, rule: Rule) -> Flags:
        """Go by the informed alone, since others also stand when they queue for a door."""
        guides = view.heard & self.guides
        tolerance = self._goal.tolerance(rule, self._school_size)
        to_guide = np.where(guides, np.abs(view.offset), np.inf).min(axis=1)
        all_stand = (view.standstill.standing | ~guides).all(axis=1)
        gathering = (
            self._sees_peer_at_rest(view) & all_stand & (to_guide < FURTHEST_REST * tolerance)
        )
        return gathering & (to_guide < self._near_enough(gathering, tolerance))

    def _lead_informed(self, view: SchoolView, rule: Rule, may_move: Flags) -> Flags:
        tolerance = self._goal.tolerance(rule, self._school_size)
        survey = self.way.survey(view.position[:, None] + view.offset, tolerance)
        standings = Standings(self._batch, survey, view.heard)
        on_new_leg, self._legs_left = survey.legs_left != self._legs_left, survey.legs_left
        self._seen = view.heard & view.in_sight
        self.no_way = self._informed & (standings.own.distance == np.inf)

        # A peer that has long come no nearer is not waited for.
        self._peers_progress.restart(on_new_leg)
        self._peers_progress.update(survey.distance, may_move[:, None])
        stalled_for = self._peers_progress.stalled_for
        awaited = standings.same_leg & (stalled_for < self._scenario.motion.parked_after)
        self._filing.plan(view, standings, awaited, rule)
        coming = stalled_for < NO_PROGRESS_AFTER
        may_rest = self._settling.update(view, standings, coming, tolerance, may_move)

        led = self._informed & standings.has_way
        self.pull = np.where(led, self._goal.weight * unit(self._filing.target - view.position), 0)
        trying = may_move & led & ~self._filing.waiting & ~self._settling.inside
        self._progress.restart(on_new_leg[self._batch.own_cells] | self._settling.inside)
        self._progress.update(standings.own.distance, trying)
        return led & may_rest
