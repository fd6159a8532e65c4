"""Whether a floor needs path planning, and whether a point on it can be reached."""

from functools import lru_cache

import numpy as np

from fish_school.floor.grid import MAX_SIDE, FloorGrid
from fish_school.floor.plan import FloorPlan
from fish_school.floor.segments import Segments
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import unit

_BARRIER = 1.5  # m; a shorter row of pillars needs no path planning


@lru_cache(maxsize=4)
def grid_of(plan: FloorPlan, least_clearance: float) -> FloorGrid | None:
    """Return the grid for robots whose centres need this clearance (m); None on an empty floor."""
    return None if plan.is_empty else FloorGrid(plan, least_clearance)


@lru_cache(maxsize=4)
def grid_for_paths(plan: FloorPlan, least_clearance: float) -> FloorGrid | None:
    """Return the grid for robots that need this clearance (m), or None if they need no paths.

    They need none among pillars that stand alone or in small clumps, which local steering avoids.
    """
    if plan.has_rooms:
        return grid_of(plan, least_clearance)
    if _longest_barrier(plan.pillars, least_clearance) < _BARRIER or plan.side > MAX_SIDE:
        return None
    grid = grid_of(plan, least_clearance)
    return grid if grid and grid.passable.any() else None


def why_unreachable(grid: FloorGrid, goal: complex, within: float, starts: Vectors) -> str:
    """Return why robots at `starts` cannot come `within` a distance of a goal; empty if they can.

    All are in m, in the shared frame. The answer completes a sentence that begins "the goal".
    """
    plan, point = grid.plan, np.array([goal])
    if plan.is_outside(point)[0] or (plan.walls.distance_from(point) < 0).any():
        return "lies in a wall, or where the map is unknown"
    cell = grid.passable_cell(point)
    if not grid.passable[cell].all():
        return f"has no path to it, since all of the floor is {too_narrow(grid)}"
    offset = (grid.centre(cell) - point)[0]
    if grid.covers(point)[0] and offset:
        # A school can stand around a small pillar, so a goal inside one is allowed.
        in_pillar = (plan.pillars.distance_from(point) < 0).any()
        free_range = plan.ranges(point, unit(np.array([offset])), abs(offset))[0]
        if abs(offset) > within + grid.least_clearance or (
            free_range < abs(offset) and not in_pillar
        ):
            return "lies in an obstacle" if in_pillar else f"lies in a gap {too_narrow(grid)}"
    cut_off = starts[grid.region[grid.passable_cell(starts)] != grid.region[cell]]
    if cut_off.size:
        return (
            f"cannot be reached from x = {cut_off[0].real:.2f}, y = {cut_off[0].imag:.2f}: every "
            f"path is closed, unknown, or {too_narrow(grid)}"
        )
    return ""


def too_narrow(grid: FloorGrid) -> str:
    """Return the phrase that tells users how narrow a gap is too narrow for a path."""
    return (
        f"narrower than the {2 * grid.least_clearance:.2f} m that base.radius and guard.pose_error "
        f"call for, on a grid of {grid.cell_size:.2f} m"
    )


def _longest_barrier(pillars: Segments, least_clearance: float) -> float:
    """Return the length (m) of the longest row of pillars between which a robot cannot pass."""
    apart = np.abs(pillars.start[:, None] - pillars.start)
    too_close = apart - pillars.radius[:, None] - pillars.radius < 2 * least_clearance
    if too_close.sum() == len(apart):  # each only to itself
        return 0.0
    from scipy.sparse.csgraph import connected_components

    row = connected_components(too_close)[1]
    return float(apart[row[:, None] == row].max())
