"""Turning from walls and obstacles in good time, so that the guard seldom has to act."""

import numpy as np

from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import direction, unit
from fish_school.scenario.model import Scenario
from fish_school.scenario.world import WALL_NORMALS

_CLEARANCE = 0.3  # m kept between a body and what it passes, beyond the guard's own margin
_MAX_NEARNESS = 1.5  # a wall's nearness is 0 at the look-ahead distance, and 1 at the clearance
_SIDEWAYS_PUSH = 0.3  # of a wall that the robot drives along, where one dead ahead has 1 more


class ObstacleSteering:
    """Bends any rule's velocity. Neighbours align with the result, so the school turns as one."""

    def __init__(self, scenario: Scenario) -> None:
        self._world, self._look_ahead = scenario.world, scenario.motion.look_ahead
        self._centres, self._radii = scenario.world.obstacle_discs(listed_only=True)

    def steer(self, position: Vectors, radius: Floats, velocity: Vectors) -> Vectors:
        """Return velocities (m/s) of the same size, for robots of `radius` (m) at `position`."""
        if not self._look_ahead or not (self._world.arena or self._radii.size):
            return velocity
        course = unit(velocity)
        if self._world.arena:
            course = self._away_from_walls(position, radius, course)
        if self._radii.size:
            course = self._round_obstacles(position, radius, course)
        return np.abs(velocity) * course

    def _away_from_walls(self, position: Vectors, radius: Floats, course: Vectors) -> Vectors:
        gap = self._world.wall_distances(position) - radius[:, None] - _CLEARANCE
        nearness = np.clip(1 - gap / self._look_ahead, 0, _MAX_NEARNESS)
        # Only a wall that lies ahead or beside pushes, and one ahead pushes most.
        facing = np.maximum((course[:, None] * WALL_NORMALS.conj()).real + _SIDEWAYS_PUSH, 0)
        push = (nearness**2 * facing * WALL_NORMALS).sum(axis=1)
        return unit(course - push, otherwise=1j * course)

    def _round_obstacles(self, position: Vectors, radius: Floats, course: Vectors) -> Vectors:
        """Take the nearer tangent to the nearest obstacle that is in the way."""
        offset = (self._centres - position[:, None]) * course.conj()[:, None]
        distance, bearing = np.abs(offset), np.angle(offset)
        inflated_radius = self._radii + radius[:, None] + _CLEARANCE
        half_width = np.arcsin(inflated_radius / np.maximum(distance, inflated_radius))
        gap = distance - inflated_radius
        in_the_way = (np.abs(bearing) < half_width) & (gap < self._look_ahead / 2)

        first = np.arange(len(course)), np.where(in_the_way, gap, np.inf).argmin(axis=1)
        side = np.where(bearing[first] < 0, -1, 1)
        tangent = bearing[first] - side * half_width[first]
        return course * direction(np.where(in_the_way[first], tangent, 0.0))
