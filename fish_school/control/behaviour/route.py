"""The way along a route, which is the waypoints and then the goal."""

from typing import NamedTuple

import numpy as np

from fish_school.floor.cost_to_go import CostToGo
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Flags, Floats, Vectors

_STRIDES = 8


class Survey(NamedTuple):
    """Where a school stands on the leg that each row is on."""

    end: Vectors
    """Of each row's leg, m."""
    on_last_leg: Flags
    distance: Floats
    """Of each robot to there, m. Infinite if it has no way, and NaN while that is worked out."""
    ahead: Vectors
    """Points on the next few metres of each robot's way, along a third axis, m."""


class Route:
    """Keeps a cost-to-go field for each leg that a row is on, and for the next."""

    def __init__(self, grid: FloorGrid, points: Vectors, school_radius: float, rows: int) -> None:
        """Take the points, and the radius of the school that is to have room, in m."""
        self._grid, self._points, self._school_radius = grid, points, school_radius
        self.leg = np.zeros(rows, int)
        """Which one each row is on."""
        self._fields: dict[int, CostToGo] = {}
        self._keep_fields_in_use()

    def work(self) -> None:
        """Spend a few milliseconds on the first field that is not ready."""
        for field in self._fields.values():
            if not field.ready:
                field.work()
                return

    def survey(self, position: Vectors) -> Survey:
        """Locate robots, whose positions (m) are shaped (rows, robots in a school)."""
        distance = np.full(position.shape, np.nan)
        ahead = np.repeat(position[..., None], _STRIDES, axis=-1)
        for leg, field in self._fields.items():
            if field.ready:
                rows = self.leg == leg
                distance[rows], ahead[rows] = field.survey(position[rows], _STRIDES)
        return Survey(self._points[self.leg], self.leg == len(self._points) - 1, distance, ahead)

    def go_on(self, rows: Flags) -> None:
        """Put these rows on their next leg."""
        self.leg += rows
        self._keep_fields_in_use()

    def _keep_fields_in_use(self) -> None:
        legs = np.union1d(self.leg, self.leg + 1).tolist()
        self._fields = {
            leg: self._fields.get(leg)
            or CostToGo(self._grid, self._points[leg], self._school_radius)
            for leg in legs
            if leg < len(self._points)
        }
