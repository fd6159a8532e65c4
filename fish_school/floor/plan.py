"""The floor plan: arena, pillars, walls and map, all as segments in the shared frame."""

from collections.abc import Iterator

import numpy as np

from fish_school.floor.occupancy import OccupancyMap
from fish_school.floor.segments import Segments
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors

Rectangle = tuple[float, float, float, float]
"""xmin, ymin, xmax and ymax, in m."""

_MAX_PIECE = 0.25  # m of a map's outline
_FIRST_SEARCH = 8  # pieces, which is enough beside a straight wall
_POINTS_AT_ONCE = 1 << 18  # points times segments in one chunk, which bounds the memory


def corners(rectangle: Rectangle) -> Vectors:
    """Return a rectangle's four corners, anticlockwise."""
    left, bottom, right, top = rectangle
    return np.array([left, right, right, left]) + 1j * np.array([bottom, bottom, top, top])


class FloorPlan:
    """Answers distance and ray queries exactly. Positions are in m, in the shared frame."""

    def __init__(
        self,
        arena: Rectangle | None,
        pillars: Segments,
        walls: Segments,
        occupancy: OccupancyMap | None,
    ) -> None:
        self.arena, self.pillars, self.walls, self.map = arena, pillars, walls, occupancy
        ends = corners(arena) if arena else np.zeros(0, complex)
        self.arena_walls = Segments.between(ends, np.roll(ends, -1))
        self._listed = Segments.joined([self.arena_walls, pillars, walls])
        self.is_empty = not (self._listed.start.size or occupancy)
        self.has_rooms = bool(walls.start.size or occupancy)
        """Whether it has walls or a map, and so more than an arena and pillars."""
        self._outline = _Outline(occupancy) if occupancy else None

    @property
    def bounds(self) -> Rectangle | None:
        """The rectangle that the arena and the map leave to robots; None on an open floor."""
        limits = [self.arena] if self.arena else []
        if self._outline:
            limits.append(_bounding_box(self._outline.pieces))
        if not limits:
            return None
        xmin, ymin, xmax, ymax = zip(*limits, strict=True)
        return max(xmin), max(ymin), min(xmax), min(ymax)

    @property
    def extent(self) -> Rectangle:
        """The bounds, or else the bounding box of the pillars and walls. There must be some."""
        return self.bounds or _bounding_box(self._listed)

    @property
    def side(self) -> float:
        """The longer side of the extent, m."""
        xmin, ymin, xmax, ymax = self.extent
        return max(xmax - xmin, ymax - ymin)

    def is_beyond_arena(self, position: Vectors) -> Flags:
        """Return which points are beyond the arena, if there is one."""
        if not self.arena:
            return np.zeros(position.shape, bool)
        (xmin, ymin, xmax, ymax), x, y = self.arena, position.real, position.imag
        return (x < xmin) | (y < ymin) | (x > xmax) | (y > ymax)

    def is_outside(self, position: Vectors) -> Flags:
        """Return which points are beyond the arena, or not on the map's free floor."""
        beyond = self.is_beyond_arena(position)
        return beyond | self.map.is_solid(position) if self.map else beyond

    def clearance(self, position: Vectors, limit: float = np.inf) -> Floats:
        """Return the distance (m) to the nearest obstacle; negative inside one, or off the floor.

        It is cut off at `limit` (m), which saves time.
        """
        points = position.ravel()
        distance = np.full(points.shape, float(limit))
        for part in _chunks(len(points), len(self._listed.start) + _FIRST_SEARCH):
            listed = _within(self._listed, points[part], limit)
            distance[part] = listed.distance_from(points[part]).min(axis=1, initial=limit)
            if self._outline:
                distance[part] = np.minimum(
                    distance[part], self._outline.distance(points[part], limit)
                )
        return np.where(self.is_outside(points), -np.abs(distance), distance).reshape(
            position.shape
        )

    def segments_near(self, position: Vectors, reach: float) -> Iterator[Segments]:
        """Yield all segments within `reach` (m) of each position, and some more.

        Their arrays broadcast to (positions, segments), in which a segment may be repeated.
        """
        if self._listed.start.size:
            yield self._listed
        if self._outline:
            yield self._outline.near(position, reach)

    def ranges(self, origin: Vectors, beams: Vectors, limit: float) -> Floats:
        """Ray-cast: return the distance (m) along each unit vector to the first obstacle.

        `origin` broadcasts to them. Beyond `limit` (m), the answer may be infinite.
        """
        ranges = _within(self._listed, origin.ravel(), limit).ranges(origin, beams)
        return np.minimum(ranges, self.map.ranges(origin, beams, limit)) if self.map else ranges


class _Outline:
    """The edge of a map's free floor, as short segments in a KD-tree."""

    def __init__(self, occupancy: OccupancyMap) -> None:
        from scipy.spatial import KDTree  # slow to import, and most floors need none

        self.pieces = occupancy.outline(_MAX_PIECE)
        self._tree = KDTree(as_rows((self.pieces.start + self.pieces.end) / 2))
        self._half_length = self.pieces.length.max() / 2

    def near(self, position: Vectors, reach: float) -> Segments:
        """Return all pieces within `reach` (m) of each position, padded with any other."""
        count = 2 * _FIRST_SEARCH
        found, index = self._nearest(position, count, reach)
        while (unsure := np.isfinite(found[:, -1])).any():
            found = np.pad(found, [(0, 0), (0, count)], constant_values=np.inf)
            index = np.pad(index, [(0, 0), (0, count)])
            count *= 2
            found[unsure], index[unsure] = self._nearest(position[unsure], count, reach)
        return self.pieces.at(index[:, np.isfinite(found).any(axis=0)])

    def distance(self, position: Vectors, limit: float, count: int = _FIRST_SEARCH) -> Floats:
        """Return the distance (m) to the nearest piece, where that is under `limit`."""
        found, index = self._nearest(position, count, limit)
        distance = self.pieces.at(index).distance_from(position).min(axis=1)
        # A piece whose middle is further off than all of these may still have a nearer end.
        unsure = found[:, -1] - self._half_length < distance
        if unsure.any():
            distance[unsure] = self.distance(position[unsure], limit, 3 * count)
        return distance

    def _nearest(self, position: Vectors, count: int, reach: float) -> tuple[Floats, Ints]:
        """Return the distances to the nearest pieces' midpoints (or inf), and their indices."""
        found, index = self._tree.query(
            as_rows(position), count, distance_upper_bound=reach + self._half_length
        )
        return found, np.minimum(index, self._tree.n - 1)


def as_rows(position: Vectors) -> Floats:
    """Return points as rows of x and y, which is what scipy takes."""
    return np.column_stack([position.real, position.imag])


def _bounding_box(segments: Segments) -> Rectangle:
    ends, radius = as_rows(np.append(segments.start, segments.end)), np.tile(segments.radius, 2)
    (xmin, ymin), (xmax, ymax) = (ends.T - radius).min(axis=1), (ends.T + radius).max(axis=1)
    return float(xmin), float(ymin), float(xmax), float(ymax)


def _within(segments: Segments, points: Vectors, limit: float) -> Segments:
    """Leave out the segments that are surely further than `limit` (m) from all of the points."""
    if len(segments.start) <= _FIRST_SEARCH or limit == np.inf:
        return segments
    start, end, rows = as_rows(segments.start), as_rows(segments.end), as_rows(points)
    beyond = np.maximum(
        np.minimum(start, end) - rows.max(axis=0), rows.min(axis=0) - np.maximum(start, end)
    )
    return segments.at(beyond.max(axis=1) - segments.radius < limit)


def _chunks(points: int, segments: int) -> Iterator[slice]:
    size = max(1, _POINTS_AT_ONCE // segments)
    return (slice(first, first + size) for first in range(0, points, size))
