"""The way along a route, the waypoints and then the goal, for every robot that one hears of."""

from typing import NamedTuple

import numpy as np

from fish_school.floor.cost_to_go import CostToGo
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Floats, Ints, Vectors

_STRIDES = 8


class Survey(NamedTuple):
    """Where robots stand on a route. Each array is shaped (rows, robots in a school)."""

    legs_left: Ints
    """Zero on the way to the goal itself."""
    end: Vectors
    """Of the leg, m."""
    distance: Floats
    """To there, m. Infinite if there is no way, and NaN while that is worked out."""
    ahead: Vectors
    """Points on the next few metres of the way, along a third axis, m."""


class Route:
    """Keeps a cost-to-go field for each leg that a robot is on, and for the next."""

    def __init__(
        self, grid: FloorGrid, points: Vectors, school_radius: float, shape: tuple[int, ...]
    ) -> None:
        """Take points and a radius in m. `shape` is that of the tables of positions."""
        self._grid, self._points, self._school_radius = grid, points, school_radius
        self._leg = np.zeros(shape, int)
        self._fields: dict[int, CostToGo] = {}
        self._keep_fields_in_use()

    def work(self) -> None:
        """Spend a few milliseconds on the first field that is not ready."""
        for field in self._fields.values():
            if not field.ready:
                field.work()
                return

    def survey(self, position: Vectors, tolerance: float) -> Survey:
        """Locate robots (m) on the route. A waypoint within `tolerance` (m) counts as passed."""
        legs_left, unknown = len(self._points) - 1 - self._leg, np.full(position.shape, np.nan)
        ahead = np.repeat(position[..., None], _STRIDES, axis=-1)
        found = Survey(legs_left, self._points[self._leg], unknown, ahead)
        for leg, field in self._fields.items():
            if field.ready:
                here = self._leg == leg
                at = position[here]
                found.distance[here] = field.distance(at)
                found.ahead[here] = field.ahead(at, _STRIDES)
        if (passing := (legs_left > 0) & (found.distance < tolerance)).any():
            self._leg += passing
            self._keep_fields_in_use()
        return found

    def _keep_fields_in_use(self) -> None:
        legs = np.union1d(self._leg, self._leg + 1).tolist()
        self._fields = {
            leg: self._fields.get(leg)
            or CostToGo(self._grid, self._points[leg], self._school_radius)
            for leg in legs
            if leg < len(self._points)
        }
