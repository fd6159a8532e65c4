"""Turning from walls and obstacles in good time, so that the guard seldom has to act."""

import numpy as np

from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import direction, unit
from fish_school.scenario.model import Scenario
from fish_school.scenario.world import WALL_NORMALS

_BERTH = 0.3  # m kept between a body and what it passes, beyond the guard's own margin


class Steering:
    """Bends any rule's velocity. Neighbours align with the result, so the school turns as one."""

    def __init__(self, scenario: Scenario) -> None:
        self._world, self._look_ahead = scenario.world, scenario.motion.look_ahead
        self._centres, self._radii = scenario.world.pillars(listed_only=True)

    def bend(self, position: Vectors, radius: Floats, velocity: Vectors) -> Vectors:
        """Return velocities (m/s) of the same size, for robots of `radius` (m) at `position`."""
        if not self._look_ahead or not (self._world.arena or self._radii.size):
            return velocity
        way = unit(velocity)
        if self._world.arena:
            way = self._from_walls(position, radius, way)
        if self._radii.size:
            way = self._round_pillars(position, radius, way)
        return np.asarray(np.abs(velocity) * way)

    def _from_walls(self, position: Vectors, radius: Floats, way: Vectors) -> Vectors:
        gap = self._world.wall_distances(position) - radius[:, None] - _BERTH
        urgency = np.clip(1 - gap / self._look_ahead, 0, 1.5) ** 2
        # Only a wall that lies ahead or beside pushes, and one ahead pushes most.
        facing = np.maximum((way[:, None] * WALL_NORMALS.conj()).real + 0.3, 0)
        return unit(way - (urgency * facing * WALL_NORMALS).sum(axis=1), 1j * way)

    def _round_pillars(self, position: Vectors, radius: Floats, way: Vectors) -> Vectors:
        """Take the nearer tangent to the nearest pillar that is in the way."""
        offset = (self._centres - position[:, None]) * way.conj()[:, None]
        distance, berth = np.abs(offset), self._radii + radius[:, None] + _BERTH
        bearing, half_width = np.angle(offset), np.arcsin(berth / np.maximum(distance, berth))
        in_way = (np.abs(bearing) < half_width) & (distance - berth < self._look_ahead / 2)
        first = np.arange(len(way)), np.where(in_way, distance - berth, np.inf).argmin(axis=1)
        turn = bearing[first] - np.where(bearing[first] < 0, -1, 1) * half_width[first]
        return np.asarray(way * direction(turn * in_way[first]))
