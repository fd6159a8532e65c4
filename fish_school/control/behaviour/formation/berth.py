"""Where a shape lies at a goal or a waypoint.

It depends on nothing that a robot hears, so all robots find the very same place, however tight.
"""

from typing import NamedTuple

import numpy as np

from fish_school.floor.grid import FloorGrid
from fish_school.floor.plan import corners
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import direction, from_xy, wrap

_LATTICE = np.linspace(-1, 1, 31)  # of the reach, in x and in y
_TURNS = np.radians(np.arange(-180, 180, 15))
_COST_OF_TURNING = 0.3  # m of distance from the point, for each radian


class Berth(NamedTuple):
    """In the shared frame."""

    middle: complex
    """In m. NaN if the shape has no room there."""
    heading: float
    """In rad. NaN if any will do."""


def find_berth(
    grid: FloorGrid | None, footprint: Vectors, point: complex, room: float, beside: float
) -> Berth:
    """Return the place nearest to a point at which all of a footprint has `room` round it.

    The point must lie within the shape, or no further than `beside` from it. All are in m.
    """
    turned = footprint[:, None] * direction(_TURNS)
    if not grid or grid.clearance_at(point + turned).min() >= room:
        return Berth(point, np.nan)

    # A school is likely to come from the middle of the floor.
    outward = np.angle(point - corners(grid.plan.extent).mean())
    reach = np.abs(footprint).max() + beside
    offsets = reach * from_xy(_LATTICE[:, None], _LATTICE).ravel()
    offset, heading = (each.ravel() for each in np.meshgrid(offsets, outward + _TURNS))
    nose, gap = direction(heading), np.abs(offset)
    for part in footprint:
        at = offset + part * nose
        fits = grid.clearance_at(point + at) >= room
        offset, nose, gap = offset[fits], nose[fits], np.minimum(gap, np.abs(at))[fits]

    offset, heading = offset[gap < beside], np.angle(nose[gap < beside])
    cost = np.abs(offset) + _COST_OF_TURNING * np.abs(wrap(heading - outward))
    # The point may be in a pillar, but not on the other side of a wall.
    on_floor = grid.centre(grid.passable_cell(np.full(len(offset), point)))
    cost[~grid.in_sight(point + offset, on_floor)] = np.inf
    if not np.isfinite(cost).any():
        return Berth(complex(np.nan), np.nan)
    return Berth(point + offset[cost.argmin()], heading[cost.argmin()])
