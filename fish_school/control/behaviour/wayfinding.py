"""Leading a school to a goal through rooms."""

from collections.abc import Sequence
from importlib import import_module

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.filing import Filing
from fish_school.control.behaviour.goals import NO_PROGRESS_AFTER, GoalTracker, Leg, SchoolView
from fish_school.control.behaviour.motion import without_slight_turns
from fish_school.control.behaviour.progress import PROGRESS, ProgressTimer
from fish_school.control.behaviour.right_of_way import RightOfWay
from fish_school.control.behaviour.route import Route
from fish_school.control.behaviour.settling import Settling
from fish_school.control.behaviour.standings import Standings
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Flags, Ints, Vectors
from fish_school.maths.geometry import Pose, unit
from fish_school.rules.rule import Rule
from fish_school.scenario.model import Scenario
from fish_school.scenario.school_size import MAX_REST_TOLERANCES

_SLIGHT_TURN = 0.3  # rad, which is not worth a quark's stop
_STRIDES_AHEAD = 5  # of the way; further than a formation looks for room


class Wayfinder(GoalTracker):
    """A GoalTracker whose informed robots go by the way, and not by the straight line."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, grid: FloorGrid) -> None:
        import_module("scipy.sparse.csgraph")  # now, since it takes longer than a control step
        self._scenario, self._batch, self._grid = scenario, batch, grid
        self._right_of_way = RightOfWay(scenario, batch)
        super().__init__(scenario, batch)

    @property
    def on_route(self) -> Flags:
        """The informed robots, once there is a goal that has any pull."""
        return self._informed & (self.route.size > 0 and self._goal.weight > 0)

    @property
    def waypoints_passed(self) -> Ints:
        """How many points of the route each robot has behind it."""
        return self.way.leg

    def work(self) -> None:
        """Go on finding the way. Until it is found, the robots stand."""
        self.way.work()

    def leg_from(self, position: Vectors) -> Leg:
        """Return each row's leg by the way from a position (m)."""
        end, is_last, distance, ahead = self.way.survey(position[:, None])
        return Leg(end, is_last, distance[:, 0], ahead[:, 0, _STRIDES_AHEAD])

    def go_on(self, rows: Flags) -> None:
        """Put these rows on their next leg."""
        self.way.go_on(rows)
        for each in (self._settling, self._peers_progress, self._progress):
            each.restart(rows)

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
                rows, settling, offset, self._seen[rows], self._grid.openness(pose.position)
            )
            led = np.where(inside, settling, led)
        if self._batch.motion.mode == "quark":
            led = without_slight_turns(led, pose.heading, _SLIGHT_TURN)
        return np.where(on_route, led, velocity)

    def _start_on(self, route: Sequence[complex]) -> None:
        super()._start_on(route)
        scenario, batch, shape = self._scenario, self._batch, self._batch.is_peer.shape
        # By the scenario's own rule, so that all have the same ways even if one robot is retuned.
        self.way = Route(self._grid, self.route, self._size.radius(scenario.rule), len(batch))
        self._filing = Filing(batch, self._grid, self._right_of_way, self._size)
        self._settling = Settling(batch, self._goal)
        self._peers_progress = ProgressTimer(shape, PROGRESS)
        self._seen = np.zeros(shape, bool)

    def _is_called_on(self, view: SchoolView) -> Flags:
        return np.any(view.standstill.set_off & view.heard & self.guides, axis=1)

    def _seems_to_be_there(self, view: SchoolView, rule: Rule) -> Flags:
        """Go by the informed alone, since others also stand when they queue for a door."""
        guides = view.heard & self.guides
        tolerance = self._size.tolerance(rule)
        to_guide = np.where(guides, np.abs(view.offset), np.inf).min(axis=1)
        all_stand = (view.standstill.standing | ~guides).all(axis=1)
        gathering = (
            self._sees_peer_at_rest(view) & all_stand & (to_guide < MAX_REST_TOLERANCES * tolerance)
        )
        return gathering & (to_guide < self._near_enough(gathering, tolerance))

    def _lead_informed(self, view: SchoolView, rule: Rule, may_move: Flags) -> Flags:
        survey = self.way.survey(view.position[:, None] + view.offset)
        standings = Standings(self._batch, survey, view.heard)
        self._seen = view.heard & view.in_sight
        self.no_way = self.on_route & (standings.own_distance == np.inf)

        # A peer that has long come no nearer is not waited for.
        self._peers_progress.update(survey.distance, may_move[:, None])
        stalled_for = self._peers_progress.stalled_for
        awaited = standings.school & (stalled_for < self._scenario.motion.parked_after)
        self._filing.plan(view, standings, awaited, rule)
        coming, tolerance = stalled_for < NO_PROGRESS_AFTER, self._size.tolerance(rule)
        leg_ended = self._settling.update(view, standings, coming, tolerance, may_move)

        led = self.on_route & standings.has_way
        self.pull = np.where(led, self._goal.weight * unit(self._filing.target - view.position), 0)
        self._progress.update(standings.own_distance, may_move & led & ~self._filing.waiting)
        self._progress.restart(self._settling.inside)
        if (going_on := leg_ended & ~survey.on_last_leg).any():
            self.go_on(going_on)
        return led & leg_ended & survey.on_last_leg
