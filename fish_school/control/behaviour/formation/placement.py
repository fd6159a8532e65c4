"""Where on the floor nearby a shape has room."""

from typing import NamedTuple

import numpy as np

from fish_school.control.behaviour.formation.layout import Layout
from fish_school.control.behaviour.formation.shape import Shape
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import direction, unit
from fish_school.scenario.model import Scenario

TURNS = np.radians([0, *np.ravel([(a, -a) for a in range(15, 180, 15)]), 180])
"""From the wanted direction, in the order of preference."""
_STEPS = 7  # along each direction
_MAX_SAMPLES = 200  # along a robot's line to its slot
_TURNING_BACK = 1.2  # above 1, so that a school that roams would rather go back than stand

# In least clearances round each slot. With a single value, a school would waver at it.
_ROOM_TO_KEEP, _ROOM_TO_FORM = 1.5, 1.9


class Move(NamedTuple):
    """Of a whole shape, in m along the axes of the shared frame."""

    whole: Vectors
    sidestep: Vectors
    """The first part of it that gives the shape room; zero if it has room where it is."""
    exists: Flags


class PlaceFinder:
    """Tries a shape along rays from the middle of the school."""

    def __init__(self, scenario: Scenario, shape: Shape) -> None:
        self._floor, self._grid = scenario.world.known_floor, scenario.floor_grid
        self._shape = shape
        self._least = self._grid.least_clearance if self._grid else scenario.least_clearance
        self.step = _ROOM_TO_KEEP * self._least
        """Between two places on a ray, m. It is too short to hop over a wall."""
        self._rays = direction(TURNS)[:, None] * self.step * np.arange(_STEPS + 1)

    def towards(self, school: Layout, rows: Ints, heading: Floats, offset: Vectors) -> Move:
        """Return the moves of `rows`, with shapes at a `heading` (rad), nearest to an offset (m)."""
        merit = -np.abs(np.abs(offset)[:, None, None] - self._rays)
        return self._best(school, rows, heading, unit(offset, 1.0), merit)

    def onwards(self, school: Layout, heading: Floats, course: Vectors) -> Move:
        """Return long moves that turn little from the `course`, a unit vector."""
        merit = np.abs(self._rays) * (_TURNING_BACK + np.cos(TURNS))[:, None]
        return self._best(school, np.arange(len(course)), heading, course, merit)

    def can_drive(self, start: Vectors, end: Vectors) -> Flags:
        """Return which straight lines (m) come no nearer to anything than a robot may, or is."""
        if self._floor.is_empty:
            return np.ones(start.shape, bool)
        samples = min(int(np.abs(end - start).max() / self._least) + 2, _MAX_SAMPLES)
        room = self._room(np.linspace(start, end, samples))
        return room.min(axis=0) >= np.minimum(room[0], self._least)

    def _best(
        self, school: Layout, rows: Ints, heading: Floats, ahead: Vectors, merit: Floats
    ) -> Move:
        moves = ahead[:, None, None] * self._rays
        fits = self._fits(school, rows, heading, moves)
        # A ray ends where the shape, having had room, loses it.
        has_fitted = np.logical_or.accumulate(fits, axis=-1)
        is_open = fits & ~np.logical_or.accumulate(has_fitted & ~fits, axis=-1)
        best = np.where(is_open, merit, -np.inf).reshape(len(rows), -1).argmax(axis=1)
        each, (ray, step) = np.arange(len(rows)), np.divmod(best, _STEPS + 1)
        first = is_open[each, ray].argmax(axis=1)
        return Move(moves[each, ray, step], moves[each, ray, first], is_open.any(axis=(1, 2)))

    def _fits(self, school: Layout, rows: Ints, heading: Floats, moves: Vectors) -> Flags:
        fits = np.ones(moves.shape, bool)
        if self._floor.is_empty:
            return fits
        middles = school.middle[rows, None, None] + moves
        needed = self._least * np.where(school.in_shape[rows], _ROOM_TO_KEEP, _ROOM_TO_FORM)
        for count in np.unique(school.count[rows]):
            alike = school.count[rows] == count
            footprint = self._shape.footprint(count) * direction(heading[alike])[:, None]
            room = self._room(middles[alike, :, :, None] + footprint[:, None, None])
            fits[alike] = room.min(axis=-1) >= needed[alike, None, None]
        return fits

    def _room(self, points: Vectors) -> Floats:
        if self._grid:
            return self._grid.room(points)
        return self._floor.clearance(points, limit=2 * _ROOM_TO_FORM * self._least)
