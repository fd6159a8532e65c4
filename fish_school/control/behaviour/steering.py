"""Turning from walls and obstacles in good time, so that the guard seldom has to act."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction, unit
from fish_school.scenario.model import Scenario

_CLEARANCE = 0.3  # m kept between a body and what it passes, beyond the guard's own margin
_MAX_NEARNESS = 1.5  # a wall's nearness is 0 at the look-ahead distance, and 1 at the clearance
_SIDEWAYS_PUSH = 0.3  # of a wall that the robot drives along, where one dead ahead has 1 more

_TURNS = np.radians(np.arange(-170, 181, 10))  # that are tried in rooms
_SAMPLES = 16  # along each of them
_COST_OF_A_WALL = 4.0  # at no distance, in radians of turning
_COST_OF_TURNING_ROUND = 0.3  # a radian from the present heading; keeps a robot from dithering


class ObstacleSteering:
    """For an arena and lone pillars. Neighbours align with the result, so a school turns as one."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self._radius = batch.base_setting("radius")
        floor, self._look_ahead = scenario.world.known_floor, scenario.motion.look_ahead
        self._walls = floor.arena_walls
        self._centres, self._radii = floor.pillars.start, floor.pillars.radius

    def steer(self, rows: Ints, pose: Pose, velocity: Vectors, is_led: Flags) -> Vectors:
        """Return velocities (m/s) of the same size, for `rows` at `pose`."""
        if not self._look_ahead or not (self._walls.start.size or self._radii.size):
            return velocity
        course, position, radius = unit(velocity), pose.position, self._radius[rows]
        if self._walls.start.size:
            course = self._away_from_walls(position, radius, course)
        if self._radii.size:
            course = self._round_obstacles(position, radius, course)
        return np.abs(velocity) * course

    def _away_from_walls(self, position: Vectors, radius: Floats, course: Vectors) -> Vectors:
        gap = self._walls.distance_from(position) - radius[:, None] - _CLEARANCE
        outward = -1j * self._walls.along
        nearness = np.clip(1 - gap / self._look_ahead, 0, _MAX_NEARNESS)
        # Only a wall that lies ahead or beside pushes, and one ahead pushes most.
        facing = np.maximum((course[:, None] * outward.conj()).real + _SIDEWAYS_PUSH, 0)
        push = (nearness**2 * facing * outward).sum(axis=1)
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


class RoomSteering:
    """For any floor. Among many walls, pushes can cancel, so it tries headings and takes one."""

    def __init__(self, scenario: Scenario, grid: FloorGrid) -> None:
        self._grid, self._look_ahead = grid, scenario.motion.look_ahead

    def steer(self, rows: Ints, pose: Pose, velocity: Vectors, is_led: Flags) -> Vectors:
        """Return velocities (m/s) of the same size, turned to where the floor is open.

        A robot that `is_led`, by a route or a trail, looks only a few cells ahead.
        """
        if not self._look_ahead:
            return velocity
        least = self._grid.least_clearance
        reach = np.where(is_led, 1.5 * least, self._look_ahead)
        courses = unit(velocity, 1.0)[:, None] * direction(_TURNS)
        share = np.arange(1, _SAMPLES + 1) / _SAMPLES
        ahead = pose.position[:, None, None] + (reach[:, None] * courses)[..., None] * share
        # A robot that is already near a wall may go along it, but no nearer.
        wanted_room = np.minimum(
            np.where(is_led, 1.2, 1.6) * least, self._grid.clearance_at(pose.position)
        )
        barred = self._grid.clearance_at(ahead) < wanted_room[:, None, None]
        nearness = np.where(barred, 1 + share[0] - share, 0).max(axis=-1)
        from_heading = np.abs(np.angle(courses / direction(pose.heading)[:, None]))
        cost = (
            np.abs(_TURNS) + _COST_OF_A_WALL * nearness**2 + _COST_OF_TURNING_ROUND * from_heading
        )
        return velocity * direction(_TURNS[cost.argmin(axis=1)])
