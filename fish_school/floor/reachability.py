"""Whether a floor needs routes, and whether a point on it can be reached."""

from functools import lru_cache

import numpy as np

from fish_school.floor.grid import MAX_SIDE, FloorGrid
from fish_school.floor.plan import FloorPlan
from fish_school.maths.arrays import Vectors


@lru_cache(maxsize=4)
def grid_for_routes(plan: FloorPlan, least_clearance: float) -> FloorGrid | None:
    """Return the grid for robots whose centres need this clearance (m), if they need routes.

    They need none among lone pillars, since any of those can be passed on either side.
    """
    if plan.has_rooms:
        return FloorGrid(plan, least_clearance)
    pillars = plan.pillars
    between = pillars.distance_from(pillars.start)
    np.fill_diagonal(between, np.inf)
    gap = np.hstack([between, plan.arena_walls.distance_from(pillars.start)])
    if (gap - pillars.radius[:, None] < 2 * least_clearance).any() and plan.side <= MAX_SIDE:
        return FloorGrid(plan, least_clearance)
    return None


def why_unreachable(grid: FloorGrid, goal: complex, within: float, starts: Vectors) -> str:
    """Return why robots at `starts` cannot come `within` a distance of a goal; empty if they can.

    All are in m, in the shared frame. The answer goes after "the goal".
    """
    point, width = np.array([goal]), f"{2 * grid.least_clearance:.2f} m"
    if grid.plan.is_outside(point)[0] or (grid.plan.walls.distance_from(point) < 0).any():
        return "lies in a wall, or where the map is unknown"
    cell = grid.passable_cell(point)
    nearest = grid.centre(cell)
    offset = (nearest - point)[0]
    # A school can stand round a pillar, so a goal in one will do.
    if grid.covers(point)[0] and offset and not (grid.plan.pillars.distance_from(point) < 0).any():
        walled_off = grid.plan.ranges(point, np.array([[offset / abs(offset)]]), abs(offset))
        if abs(offset) > within + grid.least_clearance or walled_off[0, 0] < abs(offset):
            return f"lies in a gap that is narrower than the {width} that a robot needs"
    if not grid.passable[cell].all():
        return f"has no way to it, since the floor is nowhere as wide as {width}"
    for start in starts[grid.region[grid.passable_cell(starts)] != grid.region[cell]]:
        return (
            f"cannot be reached from x = {start.real:.2f}, y = {start.imag:.2f}: every way is "
            f"closed, unknown, or narrower than the {width} that a robot needs"
        )
    return ""
