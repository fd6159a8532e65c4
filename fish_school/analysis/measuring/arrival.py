"""Which robots are at rest at the goal, judged by their poses and not by their own status."""

import math

import numpy as np

from fish_school.analysis.trajectory import allowing_nan
from fish_school.floor.cost_to_go import CostToGo
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.model import Scenario
from fish_school.scenario.school_size import MAX_REST_TOLERANCES, SchoolSize

_REST_TIME = 3.0  # s
_MAX_DRIFT, _MAX_TURN = 0.05, 0.2  # m and rad; more than a pose's noise


class RestDetector:
    """Detects which robots of a school have not moved for the last `_REST_TIME` seconds."""

    def __init__(self) -> None:
        self._anchor = Pose(np.array(np.inf, complex), np.zeros(()))
        self._moved_at: Floats = np.zeros(())
        self._time = -math.inf

    @allowing_nan()
    def add(self, time: float, pose: Pose) -> None:
        """Process the poses at `time` (s). An absent robot (NaN) counts as not moving."""
        moved = np.abs(pose.position - self._anchor.position) > _MAX_DRIFT
        moved |= np.abs(wrap(pose.heading - self._anchor.heading)) > _MAX_TURN
        self._anchor = pose.where(moved, self._anchor)
        self._moved_at, self._time = np.where(moved, time, self._moved_at), time

    @property
    def at_rest(self) -> Flags:
        """Which robots are at rest at the last snapshot."""
        return self._time - self._moved_at >= _REST_TIME


def at_the_goal(position: Vectors, scenario: Scenario) -> Flags:
    """Return which positions (m) are near the goal, by path length and not through a wall."""
    assert scenario.goal
    goal, grid = scenario.goal.route[-1], scenario.floor_grid
    distance = np.abs(position - goal)
    reach = MAX_REST_TOLERANCES * SchoolSize(scenario).tolerance(scenario.rule)
    if scenario.has_shape:  # the goal may lie beside one end of the formation
        width = 2 * np.abs(scenario.slots(scenario.count)).max()
        reach = max(reach, width + 2 * scenario.least_slot_spacing)
    if grid and (distance < reach).any():
        distance = CostToGo(grid, goal, school_radius=0).finish().distance(position)
    return distance < reach
