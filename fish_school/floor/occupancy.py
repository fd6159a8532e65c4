"""A map of free, occupied and unknown cells, as SLAM makes it."""

import hashlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fish_school.floor.segments import Segments
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import from_xy

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
"""As in a nav_msgs/OccupancyGrid."""
_CELLS_AT_ONCE = 1 << 14


class Boxes(NamedTuple):
    """Rectangles: their centres in the shared frame, and their sizes along a map's axes, in m."""

    centre: Vectors
    size: Vectors


class OccupancyMap:
    """An occupancy grid in which unknown cells, and everything beyond the edges, are solid."""

    def __init__(
        self, cells: NDArray[np.int8], resolution: float, origin: complex, yaw: float
    ) -> None:
        """`cells` is indexed [y, x], and each cell is `resolution` (m) wide.

        The corner of cell [0, 0] is at `origin` (m, shared frame), about which the map is turned
        by `yaw` (rad).
        """
        self.cells, self.resolution, self.origin, self.yaw = cells, resolution, origin, yaw
        self._x_step = complex(resolution * np.exp(1j * yaw))
        self._solid: Flags = np.pad(cells != FREE, 1, constant_values=True)
        layout = repr((cells.shape, resolution, origin, yaw)).encode()
        self.digest = hashlib.sha256(layout + cells.tobytes()).hexdigest()
        """A hash of the cells and their placement, independent of the file's name and format."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OccupancyMap) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def to_shared_frame(self, in_cells: Vectors) -> Vectors:
        """Convert points from cells, counted from the map's origin, to m in the shared frame."""
        return self.origin + in_cells * self._x_step

    def is_solid(self, position: Vectors) -> Flags:
        """Return which points (m, shared frame) are not on free floor."""
        in_cells = (position - self.origin) / self._x_step
        return _look_up(self._solid, in_cells.imag, in_cells.real)

    def count_faces(self) -> int:
        """Return how many cell faces separate free floor from solid cells."""
        return sum(int(np.diff(self._solid, axis=axis).sum()) for axis in (0, 1))

    def outline(self, max_length: float) -> Segments:
        """Return the exact edge of the free floor, in pieces of at most `max_length` (m)."""
        cells_each = max(1, int(max_length / self.resolution))
        y, first_x, end_x = _runs(np.diff(self._solid, axis=0)[:, 1:-1], cells_each)
        x, first_y, end_y = _runs(np.diff(self._solid, axis=1)[1:-1].T, cells_each)
        start = np.concatenate([first_x + 1j * y, x + 1j * first_y])
        end = np.concatenate([end_x + 1j * y, x + 1j * end_y])
        return Segments.between(self.to_shared_frame(start), self.to_shared_frame(end))

    def occupied_faces(self, most: int) -> tuple[Vectors, Vectors, Floats]:
        """Return the midpoint (m) and the normal of each face between occupied and free cells.

        Also return the thickness (m) of the occupied cells behind each face, up to `most` cells.
        """
        free, occupied = np.pad(self.cells == FREE, 1), np.pad(self.cells == OCCUPIED, 1)
        middles, normals, thicknesses = [], [], []
        for dx, dy in [(1, 0), (-1, 0), (0, 1), (0, -1)]:
            y, x = np.nonzero(occupied & np.roll(free, (-dy, -dx), axis=(0, 1)))
            depth = np.arange(most)[:, None]
            behind = _look_up(occupied, y - 1.0 - dy * depth, x - 1.0 - dx * depth)
            middles.append(self.to_shared_frame(x + 1j * y + complex(dx - 1, dy - 1) / 2))
            normals.append(np.full(len(x), complex(dx, dy) * np.exp(1j * self.yaw)))
            thicknesses.append(self.resolution * behind.cumprod(axis=0).sum(axis=0))
        return np.concatenate(middles), np.concatenate(normals), np.concatenate(thicknesses)

    def boxes(self, thickness: float) -> tuple[Boxes, Boxes]:
        """Return rectangles that fill the walls, and others that fill the furniture.

        Furniture is an enclosed patch of unknown cells, with the occupied ones at its edge. Walls
        are the other occupied cells, and all that is solid within `thickness` (m) of the rooms.
        """
        from scipy.ndimage import binary_fill_holes, maximum_filter

        depth = max(1, round(thickness / self.resolution))
        cells = np.pad(self.cells, depth, constant_values=UNKNOWN)
        free, unknown = cells == FREE, cells == UNKNOWN
        furniture = maximum_filter(binary_fill_holes(~unknown) & unknown, 3) & ~free
        rooms = free | furniture
        walls = (maximum_filter(rooms, 2 * depth + 1) | ~unknown) & ~rooms
        return self._rectangles(walls, depth), self._rectangles(furniture, depth)

    def _rectangles(self, marked: Flags, padding: int) -> Boxes:
        if not marked.any():
            return Boxes(np.zeros(0, complex), np.zeros(0, complex))
        y, first_x, end_x = _runs(marked, marked.shape[1])
        # Runs with the same ends, in rows that follow one another, make one rectangle.
        y, first_x, end_x = np.array([y, first_x, end_x])[:, np.lexsort([y, first_x, end_x])]
        continues = (np.diff(y) == 1) & (np.diff(first_x) == 0) & (np.diff(end_x) == 0)
        lowest, highest = np.append(True, ~continues), np.append(~continues, True)
        low = from_xy(first_x[lowest] - float(padding), y[lowest] - float(padding))
        high = from_xy(end_x[highest] - float(padding), y[highest] + 1.0 - padding)
        return Boxes(self.to_shared_frame((low + high) / 2), (high - low) * self.resolution)

    def ranges(self, origin: Vectors, beams: Vectors, limit: float) -> Floats:
        """Ray-cast: return the distance (m) along each unit vector to the first solid cell.

        `origin` broadcasts to them. Beyond `limit` (m), the answer may be infinite.
        """
        start = np.broadcast_to((origin - self.origin) / self._x_step, beams.shape).ravel()
        step = beams.ravel() * np.exp(-1j * self.yaw)
        in_cells = np.where(_look_up(self._solid, start.imag, start.real), 0, np.inf)
        active, travelled, most = np.flatnonzero(in_cells), 0, int(limit / self.resolution) + 1
        while active.size and travelled < most:
            # Cast many beams a few cells at a time, since most end early; cast a few in one pass.
            count = min(max(_CELLS_AT_ONCE // active.size, 16), most - travelled)
            further = _to_solid(
                self._solid, start[active] + travelled * step[active], step[active], count
            )
            ended = further <= count
            in_cells[active[ended]] = travelled + further[ended]
            active, travelled = active[~ended], travelled + count
        return self.resolution * in_cells.reshape(beams.shape)


def _look_up(padded: Flags, row: Floats, column: Floats) -> Flags:
    """Return the cells at these coordinates. The padding stands for all beyond the map."""
    rows, columns = padded.shape
    return padded[
        np.clip(row + 1, 0, rows - 1).astype(int), np.clip(column + 1, 0, columns - 1).astype(int)
    ]


def _to_solid(padded: Flags, start: Vectors, step: Vectors, count: int) -> Floats:
    """Return how far beams go until they enter a solid cell, if within `count`. All is in cells."""
    ranges, ahead, width = (
        np.full(len(start), np.inf),
        np.arange(count + 1.0)[:, None],
        padded.shape[1],
    )
    x, y = (start.real + 1, step.real, 1), (start.imag + 1, step.imag, width)
    for (at, speed, stride), (across, speed_across, stride_across) in [(x, y), (y, x)]:
        side, per_cell = np.where(speed < 0, -1.0, 1.0), 1 / np.maximum(np.abs(speed), 1e-6)
        first = np.floor(at) + side
        to_first = np.abs(first + (side < 0) - at) * per_cell
        cell = ahead * (per_cell * speed_across)  # worked on in place, which is much quicker
        cell += across + to_first * speed_across
        np.floor(cell, out=cell)
        cell *= stride_across
        cell += first * stride
        cell += ahead * (side * stride)
        # What lies past the padding does not matter, since the beam has ended by then.
        hit = padded.take(cell.astype(int), mode="clip")
        free_cells = count + 1 - (hit * (count + 1 - ahead).astype(np.int16)).max(axis=0)
        ranges = np.minimum(ranges, to_first + per_cell * free_cells)
    return ranges


def _runs(marked: Flags, max_length: int) -> tuple[Ints, Ints, Ints]:
    """Return the row, the first column and the end of each run of marked cells in a row."""
    rows, columns = np.nonzero(marked)
    continues = (np.diff(rows) == 0) & (np.diff(columns) == 1) & (columns[1:] % max_length != 0)
    first, last = np.append(True, ~continues), np.append(~continues, True)
    return rows[first], columns[first], columns[last] + 1
