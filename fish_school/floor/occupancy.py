"""A map of free, occupied and unknown cells, as SLAM makes it."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from fish_school.floor.segments import Segments
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import from_xy

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
"""As in a nav_msgs/OccupancyGrid."""
_CELLS_AT_ONCE = 1 << 14


class OccupancyMap:
    """All that is not known to be free is solid, and so is all beyond the edges."""

    def __init__(
        self, cells: NDArray[np.int8], resolution: float, origin: complex, yaw: float
    ) -> None:
        """Take `cells` as [y, x], each `resolution` (m) wide.

        The corner of cell [0, 0] is at `origin` (m, shared frame), about which the map is turned
        by `yaw` (rad).
        """
        self.cells, self.resolution, self.origin, self.yaw = cells, resolution, origin, yaw
        self._x_step = complex(resolution * np.exp(1j * yaw))
        self._solid: Flags = np.pad(cells != FREE, 1, constant_values=True)
        layout = repr((cells.shape, resolution, origin, yaw)).encode()
        self.digest = hashlib.sha256(layout + cells.tobytes()).hexdigest()
        """Changes with the floor, but not with the name or the format of its file."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OccupancyMap) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def to_shared_frame(self, in_cells: Vectors) -> Vectors:
        """Return points in m, given in cells from the map's origin."""
        return self.origin + in_cells * self._x_step

    def is_solid(self, position: Vectors) -> Flags:
        """Return which points (m, shared frame) are not on free floor."""
        in_cells = (position - self.origin) / self._x_step
        return _look_up(self._solid, in_cells.imag, in_cells.real)

    def count_faces(self) -> int:
        """Return how many sides of cells part free floor from what is solid."""
        return sum(int(np.diff(self._solid, axis=axis).sum()) for axis in (0, 1))

    def outline(self, max_length: float) -> Segments:
        """Return the exact edge of the free floor, in pieces of at most `max_length` (m)."""
        cells_each = max(1, int(max_length / self.resolution))
        y, first_x, end_x = _runs(np.diff(self._solid, axis=0)[:, 1:-1], cells_each)
        x, first_y, end_y = _runs(np.diff(self._solid, axis=1)[1:-1].T, cells_each)
        start = np.concatenate([first_x + 1j * y, x + 1j * first_y])
        end = np.concatenate([end_x + 1j * y, x + 1j * end_y])
        return Segments.between(self.to_shared_frame(start), self.to_shared_frame(end))

    def boxes(self, thickness: float) -> tuple[Vectors, Vectors]:
        """Return rectangles that fill what is solid, to `thickness` (m) from the free floor.

        They are their centres in the shared frame, and their sizes along the map's axes, in m.
        """
        from scipy.ndimage import maximum_filter

        depth = max(1, round(thickness / self.resolution))
        free = np.pad(self.cells == FREE, depth)
        y, first_x, end_x = _runs(maximum_filter(free, 2 * depth + 1) & ~free, free.shape[1])
        # Runs with the same ends, in rows that follow one another, make one rectangle.
        y, first_x, end_x = np.array([y, first_x, end_x])[:, np.lexsort([y, first_x, end_x])]
        goes_on = (np.diff(y) == 1) & (np.diff(first_x) == 0) & (np.diff(end_x) == 0)
        lowest, highest = np.append(True, ~goes_on), np.append(~goes_on, True)
        low = from_xy(first_x[lowest] - float(depth), y[lowest] - float(depth))
        high = from_xy(end_x[highest] - float(depth), y[highest] + 1.0 - depth)
        return self.to_shared_frame((low + high) / 2), (high - low) * self.resolution

    def ranges(self, origin: Vectors, beams: Vectors, limit: float) -> Floats:
        """Return how far (m) unit vectors go over free floor.

        `origin` broadcasts to them. Beyond `limit` (m), the answer may be infinite.
        """
        start = np.broadcast_to((origin - self.origin) / self._x_step, beams.shape).ravel()
        step = beams.ravel() * np.exp(-1j * self.yaw)
        in_cells, most = np.full(len(step), np.inf), limit / self.resolution
        _to_solid_column(self._solid, start, step, in_cells, most)
        # With x and y changing places, rows are columns.
        _to_solid_column(self._solid.T, 1j * start.conj(), 1j * step.conj(), in_cells, most)
        return self.resolution * in_cells.reshape(beams.shape)


def _look_up(padded: Flags, row: Floats, column: Floats) -> Flags:
    """Return the cells at these coordinates. The padding stands for all beyond the map."""
    rows, columns = padded.shape
    return padded[
        np.clip(row + 1, 0, rows - 1).astype(int), np.clip(column + 1, 0, columns - 1).astype(int)
    ]


def _to_solid_column(
    solid: Flags, start: Vectors, step: Vectors, ranges: Floats, most: float
) -> None:
    """Shorten `ranges` to where beams step sideways into a solid cell. All is in cells."""
    side = np.where(step.real < 0, -1, 1)
    per_column = 1 / np.maximum(np.abs(step.real), 1e-12)
    column = np.floor(start.real) + side
    distance = np.abs(column + (side < 0) - start.real) * per_column
    going = np.flatnonzero(distance < np.minimum(ranges, most))
    while going.size:
        # Many beams take few columns at a time, since most end early. Few beams take many.
        ahead = np.arange(np.clip(_CELLS_AT_ONCE // going.size, 8, int(most) + 8))[:, None]
        along = distance[going] + per_column[going] * ahead
        row = start.imag[going] + along * step.imag[going]
        hit = _look_up(solid, row, column[going] + side[going] * ahead)
        ranges[going] = np.minimum(ranges[going], np.where(hit, along, np.inf).min(axis=0))
        column[going] += side[going] * len(ahead)
        distance[going] += per_column[going] * len(ahead)
        going = going[distance[going] < np.minimum(ranges[going], most)]


def _runs(marked: Flags, max_length: int) -> tuple[Ints, Ints, Ints]:
    """Return the row, the first column and the end of each run of marked cells in a row."""
    rows, columns = np.nonzero(marked)
    goes_on = (np.diff(rows) == 0) & (np.diff(columns) == 1) & (columns[1:] % max_length != 0)
    first, last = np.append(True, ~goes_on), np.append(~goes_on, True)
    return rows[first], columns[first], columns[last] + 1
