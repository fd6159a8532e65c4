"""Where on the floor nearby a shape has room."""

from typing import NamedTuple

import numpy as np

from fish_school.control.behaviour.formation.layout import Layout
from fish_school.control.behaviour.formation.shape import Shape
from fish_school.floor.reachability import grid_of
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import direction, unit
from fish_school.scenario.model import Scenario

_TURNS = np.radians([0, *np.ravel([(a, -a) for a in range(15, 180, 15)]), 180])
"""From the wanted direction, in the order of preference."""
_STEPS = 7  # along each direction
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
        self.grid = grid_of(scenario.world.known_floor, scenario.least_clearance)
        self._shape = shape
        self._least = scenario.least_clearance
        if self.grid:  # that of a vast floor is too coarse to go by
            self._least = min(self.grid.least_clearance, 2 * self._least)
        self.room_to_form = _ROOM_TO_FORM * self._least
        """The clearance (m) that each slot needs for a school to take up its shape."""
        self.step = _ROOM_TO_KEEP * self._least
        """Between two places on a ray, m. It is too short to hop over a wall."""
        self._rays = direction(_TURNS)[:, None] * self.step * np.arange(_STEPS + 1)

    def towards(self, school: Layout, heading: Floats, offset: Vectors) -> Move:
        """Return the moves of shapes at a `heading` (rad) that come nearest to an offset (m)."""
        merit = -np.abs(np.abs(offset)[:, None, None] - self._rays)
        return self._best(school, heading, unit(offset, 1.0), merit)

    def onwards(self, school: Layout, heading: Floats, course: Vectors) -> Move:
        """Return long moves that turn little from the `course`, a unit vector."""
        merit = np.abs(self._rays) * (_TURNING_BACK + np.cos(_TURNS))[:, None]
        return self._best(school, heading, course, merit)

    def can_drive(self, start: Vectors, end: Vectors) -> Flags:
        """Return which straight lines (m) come no nearer to anything than a robot may, or is."""
        if not self.grid:
            return np.ones(start.shape, bool)
        room = self.grid.least_clearance_along(start.ravel(), end.ravel()).reshape(start.shape)
        return room >= np.minimum(self.grid.clearance_at(start), self._least)

    def _best(self, school: Layout, heading: Floats, ahead: Vectors, merit: Floats) -> Move:
        rows, moves = np.arange(len(ahead)), ahead[:, None, None] * self._rays
        fits = np.zeros(moves.shape, bool)
        fits[:, :1] = self._fits(school, rows, heading, moves[:, :1])
        if (barred := ~fits[:, 0].all(axis=1)).any():  # or else no other ray can be better
            fits[barred] = self._fits(school, rows[barred], heading[barred], moves[barred])
        # A ray ends where the shape, having had room, loses it.
        has_fitted = np.logical_or.accumulate(fits, axis=-1)
        is_open = fits & ~np.logical_or.accumulate(has_fitted & ~fits, axis=-1)
        best = np.where(is_open, merit, -np.inf).reshape(len(rows), -1).argmax(axis=1)
        ray, step = np.divmod(best, _STEPS + 1)
        first = is_open[rows, ray].argmax(axis=1)
        return Move(moves[rows, ray, step], moves[rows, ray, first], is_open[rows, ray, step])

    def _fits(self, school: Layout, rows: Ints, heading: Floats, moves: Vectors) -> Flags:
        fits = np.ones(moves.shape, bool)
        if not self.grid:
            return fits
        middles = school.middle[rows, None, None] + moves
        needed = self._least * np.where(school.under_way[rows], _ROOM_TO_KEEP, _ROOM_TO_FORM)
        for count in np.unique(school.size[rows]):
            alike = school.size[rows] == count
            footprint = self._shape.footprint(count) * direction(heading[alike])[:, None]
            room = self.grid.clearance_at(middles[alike, :, :, None] + footprint[:, None, None])
            fits[alike] = room.min(axis=-1) >= needed[alike, None, None]
        return fits
