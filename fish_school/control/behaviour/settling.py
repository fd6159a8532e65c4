"""Gathering round a goal or a waypoint that lies among walls.

The first to come drive on past the point, until the middle of the school is on it. Otherwise they
would stand in the way of the rest, who may still be in a door. For the same reason a school leaves
a waypoint only as a whole: the next leg may lead back through that door.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.goals import SchoolView
from fish_school.control.behaviour.progress import ProgressTimer
from fish_school.control.behaviour.standings import Standings
from fish_school.control.behaviour.standstill import UPDATE_PERIOD
from fish_school.maths.arrays import Flags, Ints, Vectors, mean_where
from fish_school.scenario.goal import Goal
from fish_school.scenario.school_size import MAX_REST_TOLERANCES

_DRIFT = 2.0  # weight of moving the middle to the point, against a robot's own way there
_STEP = 0.1  # m by which a school must close up to go on trying
_PATIENCE = 3.0, 15.0  # s that it tries: with all in the resting place, and with one furthest out
_STAY = 2.0  # s at a waypoint, so that every robot has seen the last one come before it turns away


class Settling:
    """The resting place is all that is within a `tolerance` of the point, by the way."""

    def __init__(self, batch: RobotBatch, goal: Goal) -> None:
        self._batch, self._goal_radius = batch, goal.radius
        self._closing_up = ProgressTimer((len(batch),), _STEP)
        self._remoteness = np.full(len(batch), np.inf)
        """0 on the point, and 1 at the edge of the resting place."""
        self._least_remoteness = np.full(batch.is_peer.shape, np.inf)
        """Of each robot in the school, on this leg."""
        self._stayed_for = np.zeros(len(batch))
        self._middle_to_point = np.zeros(len(batch), complex)

    @property
    def inside(self) -> Flags:
        """The robots that are in the resting place."""
        return self._remoteness < 1

    def restart(self, rows: Flags) -> None:
        """Begin a new leg for these rows."""
        self._remoteness[rows] = self._least_remoteness[rows] = np.inf
        self._stayed_for[rows] = 0.0
        self._closing_up.restart(rows)

    def update(
        self, view: SchoolView, standings: Standings, coming: Flags, tolerance: float, runs: Flags
    ) -> Flags:
        """Return which robots have ended their leg. They wait for peers that are still `coming`."""
        survey, own = standings.survey, self._batch.own_cells
        remoteness = np.where(standings.school, survey.distance / tolerance, np.inf)
        self._remoteness = remoteness[own]
        self._least_remoteness = np.minimum(self._least_remoteness, remoteness)
        # At a waypoint it is enough to have been there.
        judged = np.where(survey.on_last_leg[:, None], remoteness, self._least_remoteness)
        near = standings.school & (judged < MAX_REST_TOLERANCES)
        counted = near | (standings.school & coming)
        self._middle_to_point = survey.end - view.position - mean_where(view.offset, counted)

        all_near = near[own] & (near == counted).all(axis=1)
        self._closing_up.update(tolerance * np.sqrt(mean_where(judged**2, near)), runs)
        self._closing_up.restart(~all_near)
        furthest = np.where(near, judged, 0).max(axis=1)
        settled = self._closing_up.stalled_for >= np.interp(
            furthest, [1, MAX_REST_TOLERANCES], _PATIENCE
        )

        all_inside = all_near & (furthest < 1)
        self._stayed_for = np.where(all_inside, self._stayed_for + UPDATE_PERIOD, 0.0)
        centred = all_inside & (np.abs(self._middle_to_point) < self._goal_radius)
        return settled | np.where(survey.on_last_leg, centred, self._stayed_for > _STAY)

    def steer(self, rows: Ints, course: Vectors) -> Vectors:
        """Return the velocity (m/s) of `rows` that are inside, whose way runs along `course`."""
        remoteness, to_point = np.minimum(self._remoteness[rows], 1), self._middle_to_point[rows]
        drift = _DRIFT * to_point / np.maximum(np.abs(to_point), self._goal_radius)
        share = remoteness * course + (1 - remoteness) * drift
        return self._batch.motion.speed * share / np.maximum(np.abs(share), 1)
