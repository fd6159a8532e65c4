"""The floor plan sampled on a grid, for steering and path planning. The guard does not use it."""

import math

import numpy as np

from fish_school.floor.plan import FloorPlan, corners
from fish_school.floor.segments import Segments
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import from_xy, unit

MAX_SIDE = 200.0  # m
_MAX_CLEARANCE = 2.0  # m; clearances are capped, since larger ones make no difference
_MAX_CELLS = 1_000_000
_MARGIN = 3.0  # m around the walls of an open floor, in which robots can pass them
_DOOR_CLEARANCE, _OPEN_CLEARANCE = 2.0, 5.0  # multiples of `least_clearance`
_BLUR = 0.9  # cells: a line that crosses a wall has a sample whose cell is this near to it


class FloorGrid:
    """The clearance of each cell, and where a robot fits. Cells are numbered row by row."""

    def __init__(self, plan: FloorPlan, least_clearance: float) -> None:
        """`least_clearance` (m) is how far a robot's centre must stay from every obstacle."""
        from scipy import ndimage

        self.plan, self.is_open = plan, plan.bounds is None
        xmin, ymin, xmax, ymax = plan.extent
        margin = _MARGIN + least_clearance if self.is_open else 0.0
        width, height = xmax - xmin + 2 * margin, ymax - ymin + 2 * margin
        self.cell_size = max(least_clearance / 2, math.sqrt(width * height / _MAX_CELLS))
        """The side of a cell, m."""
        # A border of one cell, so that a closed floor's grid ends in solid cells.
        self.shape = math.ceil(height / self.cell_size) + 2, math.ceil(width / self.cell_size) + 2
        self._corner = complex(xmin, ymin) - (margin + self.cell_size) * (1 + 1j)

        centres = self.centre(np.arange(math.prod(self.shape)))
        inside = ~plan.is_outside(centres)
        max_clearance = max(_MAX_CLEARANCE + least_clearance, _OPEN_CLEARANCE * least_clearance)
        self.clearance: Floats = np.zeros(len(centres))
        """The clearance at each cell's centre, m."""
        self.clearance[inside] = plan.clearance(centres[inside], max_clearance)
        # With less than this, a step from one cell to another could hop over a thin wall.
        self.least_clearance = max(least_clearance, 1.2 * self.cell_size)
        self.passable: Flags = self.clearance >= self.least_clearance

        passable = self.passable.reshape(self.shape)
        self.region: Ints = ndimage.label(passable, np.ones((3, 3)))[0].ravel()
        """The label of each cell's connected component; 0 where a robot does not fit."""
        nearest = ndimage.distance_transform_edt(
            ~passable, return_distances=False, return_indices=True
        )
        self._nearest_passable = (nearest[0] * self.shape[1] + nearest[1]).ravel()

    def centre(self, cell: Ints) -> Vectors:
        """Return the middle of each cell, in m in the shared frame."""
        row, column = np.divmod(cell, self.shape[1])
        return self._corner + self.cell_size * from_xy(column + 0.5, row + 0.5)

    def cell(self, position: Vectors) -> Ints:
        """Return the cell of each position (m), or the nearest one for a position off the grid."""
        in_cells = (position - self._corner) / self.cell_size
        row = np.clip(in_cells.imag, 0, self.shape[0] - 1).astype(int)
        return row * self.shape[1] + np.clip(in_cells.real, 0, self.shape[1] - 1).astype(int)

    def passable_cell(self, position: Vectors) -> Ints:
        """Return the nearest cell to each position (m) in which a robot fits."""
        return self._nearest_passable[self.cell(position)]

    def covers(self, position: Vectors) -> Flags:
        """Return which positions (m) are on the grid."""
        in_cells, (height, width) = (position - self._corner) / self.cell_size, self.shape
        x, y = in_cells.real, in_cells.imag
        return (x >= 0) & (y >= 0) & (x <= width) & (y <= height)

    def border_facing(self, position: Vectors, every: int = 1) -> tuple[Ints, Flags]:
        """Return the grid's outermost cells, and which of them face each position (m) off it."""
        height, width = self.shape
        rows, columns = width * np.arange(0, height, every), np.arange(0, width, every)
        sides = [rows, columns, rows + width - 1, columns + width * (height - 1)]
        outward = np.repeat([-1, -1j, 1, 1j], [len(side) for side in sides])
        cells = np.concatenate(sides)
        return cells, ((position[:, None] - self.centre(cells)) / outward).real > 0

    def lies_between(self, start: Vectors, end: complex) -> Flags:
        """Return which straight lines, from points off the grid, enter it. All are in m."""
        far = self._corner + self.cell_size * complex(self.shape[1], self.shape[0])
        ends = corners((self._corner.real, self._corner.imag, far.real, far.imag))
        to_grid = Segments.between(ends, np.roll(ends, -1)).ranges(start, unit(end - start))
        return to_grid < np.abs(end - start)

    def clearance_at(self, position: Vectors) -> Floats:
        """Return the clearance (m) at each position, to within a cell."""
        return self.clearance[self.cell(position)]

    def openness(self, position: Vectors) -> Floats:
        """Return 0 for a position (m) in a door, rising to 1 on open floor."""
        return np.interp(
            self.clearance_at(position) / self.least_clearance,
            [_DOOR_CLEARANCE, _OPEN_CLEARANCE],
            [0, 1],
        )

    def least_clearance_along(self, start: Vectors, end: Vectors) -> Floats:
        """Return the least clearance (m) along each straight line. Both are flat arrays."""
        if not start.size:
            return np.zeros(0)
        # Only a line from far off an open floor's grid is this long. It gets fewer samples.
        length = np.minimum(np.abs(end - start), 2 * MAX_SIDE)
        steps = np.ceil(length / self.cell_size).astype(int) + 1
        first = np.cumsum(steps + 1) - (steps + 1)
        line = np.repeat(np.arange(len(steps)), steps + 1)
        samples = start[line] + ((end - start) / steps)[line] * (np.arange(len(line)) - first[line])
        return np.minimum.reduceat(self.clearance_at(samples), first)

    def in_sight(self, start: Vectors, end: Vectors) -> Flags:
        """Return which straight lines have nothing solid on them. Both are flat arrays."""
        return self.least_clearance_along(start, end) > _BLUR * self.cell_size
