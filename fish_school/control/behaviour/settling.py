"""Coming to rest round a goal that lies among walls.

The first to come drive on past the goal, until the middle of the school is on it. Otherwise they
would stand in the way of the rest, who may still be in a door.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.goals import SchoolView
from fish_school.control.behaviour.progress import ProgressTimer
from fish_school.control.behaviour.standings import Standings, mean_where
from fish_school.maths.arrays import Flags, Ints, Vectors
from fish_school.scenario.goal import FURTHEST_REST, Goal

_DRIFT = 2.0  # weight of moving the middle to the goal, against a robot's own way there
_STEP = 0.05  # m by which a school must close up to go on trying
_PATIENCE = (
    3.0,
    15.0,
)  # s that it tries, with all in the resting place, and with one at the furthest


class Settling:
    """The resting place is all that is within a `tolerance` of the goal, by the way."""

    def __init__(self, batch: RobotBatch, goal: Goal) -> None:
        self._batch, self._goal_radius = batch, goal.radius
        self._closing_up = ProgressTimer((len(batch),), _STEP)
        self._remoteness = np.full(len(batch), np.inf)
        """0 on the goal, and 1 at the edge of the resting place."""
        self._middle_to_goal = np.zeros(len(batch), complex)

    @property
    def inside(self) -> Flags:
        """The robots that are in the resting place."""
        return self._remoteness < 1

    def update(
        self, view: SchoolView, standings: Standings, coming: Flags, tolerance: float, runs: Flags
    ) -> Flags:
        """Return which robots may rest. They wait for the peers that are still `coming`."""
        on_last_leg = standings.school & (standings.all.legs_left == 0)
        remoteness = np.where(on_last_leg, standings.all.distance / tolerance, np.inf)
        self._remoteness = remoteness[self._batch.own_cells]
        near = remoteness < FURTHEST_REST
        counted = near | (standings.school & coming)
        middle = view.position + np.where(counted, view.offset, 0).sum(axis=1) / np.maximum(
            counted.sum(axis=1), 1
        )
        self._middle_to_goal = standings.own.end - middle

        all_near = near[self._batch.own_cells] & (near == counted).all(axis=1)
        self._closing_up.restart(~all_near)
        self._closing_up.update(tolerance * np.sqrt(mean_where(remoteness**2, near)), runs)
        furthest = np.where(near, remoteness, 0).max(axis=1)
        settled = self._closing_up.stalled_for >= np.interp(furthest, [1, FURTHEST_REST], _PATIENCE)
        centred = (furthest < 1) & (np.abs(self._middle_to_goal) < self._goal_radius)
        return all_near & (settled | centred)

    def steer(self, rows: Ints, course: Vectors) -> Vectors:
        """Return the velocity (m/s) of `rows` that are inside, whose way runs along `course`."""
        remoteness, to_goal = np.minimum(self._remoteness[rows], 1), self._middle_to_goal[rows]
        drift = _DRIFT * to_goal / np.maximum(np.abs(to_goal), self._goal_radius)
        share = remoteness * course + (1 - remoteness) * drift
        return self._batch.motion.speed * share / np.maximum(np.abs(share), 1)
