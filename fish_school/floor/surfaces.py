"""The surfaces that a lidar should see of a floor plan, as points with normals."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fish_school.floor.occupancy import OccupancyMap
from fish_school.floor.plan import FloorPlan, as_rows
from fish_school.floor.segments import Segments
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.maths.geometry import direction, unit

_SPACING = 0.04  # m between the points on the scenario's walls and pillars
_MAX_POINTS = 2000  # on one side of a wall, or on a pillar
_SMOOTHED_OVER = 7  # cell faces that are averaged, to give a slanting wall its true normal
_THICKEST = 3  # cells of a wall that SLAM has blurred
_FENCE_GAP = 0.35  # m; a listed wall so near a map's may be a virtual fence, and is left out
_LISTED_DEPTH = 0.025  # m by which a wall that the scenario lists may be mismeasured


class Surface(NamedTuple):
    """Points on surfaces, in the shared frame."""

    point: Vectors
    normal: Vectors
    """The unit vector towards the free floor."""
    depth: Floats
    """How far behind the point (m) the real surface may lie.

    SLAM marks cells on both sides of a surface, which therefore lies in the middle of the map's
    wall. On a map that was drawn, it lies at the edge.
    """


class Surfaces:
    """A floor plan's surfaces, in a KD-tree. The edge of unknown space is not a surface."""

    def __init__(self, floor: FloorPlan) -> None:
        from scipy.spatial import KDTree  # slow to import, and most schools need none

        listed = [_sides(floor.arena_walls), *_of_solids(floor.walls), *_of_solids(floor.pillars)]
        points, normals = map(np.concatenate, zip(*listed, strict=True))
        self._all = Surface(points, normals, np.full(len(points), _LISTED_DEPTH))
        if floor.map:
            mapped = _of_map(floor.map)
            apart = KDTree(as_rows(mapped.point)).query(as_rows(points))[0] > _FENCE_GAP
            parts = zip(self._all, mapped, strict=True)
            self._all = Surface._make(np.append(own[apart], other) for own, other in parts)
        self.is_empty = not self._all.point.size
        self._tree = KDTree(as_rows(self._all.point), balanced_tree=False)
        self.cell_size = floor.map.resolution if floor.map else 0.0
        """The map's resolution, m; zero without a map."""
        self.spacing = max(self.cell_size, _SPACING)
        """The spacing of the points, m."""

    def nearest(self, position: Vectors, wanted: Flags, reach: float) -> tuple[Surface, Flags]:
        """Return the point nearest to each `wanted` position, and which are within `reach` (m)."""
        index = np.full(position.shape, self._tree.n)
        _, index[wanted] = self._tree.query(as_rows(position[wanted]), distance_upper_bound=reach)
        nearest = Surface._make(part.take(index, mode="clip") for part in self._all)
        return nearest, index < self._tree.n


@lru_cache(maxsize=2)
def surfaces_of(floor: FloorPlan) -> Surfaces:
    """Return a floor plan's surfaces, which are worked out once."""
    return Surfaces(floor)


def _sides(segments: Segments) -> tuple[Vectors, Vectors]:
    """Return points along the left side of each segment, and their normals."""
    counts = np.minimum(np.ceil(segments.length / _SPACING), _MAX_POINTS).astype(int)
    start, along, length, radius = segments.at(np.repeat(np.arange(len(counts)), counts))
    share = np.concatenate([[], *((np.arange(count) + 0.5) / count for count in counts)])
    return start + along * (share * length + 1j * radius), 1j * along


def _of_solids(segments: Segments) -> list[tuple[Vectors, Vectors]]:
    """Return both sides of each wall, and the rim of each pillar."""
    parts = [_sides(segments), _sides(segments._replace(start=segments.end, along=-segments.along))]
    for centre, _, _, radius in zip(*segments.at(segments.length == 0), strict=True):
        count = int(np.clip(2 * np.pi * radius / _SPACING, 16, _MAX_POINTS))
        normals = direction(2 * np.pi * np.arange(count) / count)
        parts.append((centre + radius * normals, normals))
    return parts


def _of_map(occupancy: OccupancyMap) -> Surface:
    from scipy.spatial import KDTree

    points, normals, thickness = occupancy.occupied_faces(_THICKEST)
    rows, reach = as_rows(points), occupancy.resolution * _SMOOTHED_OVER / 2
    _, index = KDTree(rows).query(rows, _SMOOTHED_OVER, distance_upper_bound=reach)
    index = np.where(index < len(points), index, index[:, :1])
    same_side = (normals[index] * normals[:, None].conj()).real > -0.5  # not the back of a wall
    normal = unit((normals[index] * same_side).sum(axis=1))
    middle = ((points - normals * thickness / 2)[index] * same_side).sum(axis=1) / same_side.sum(
        axis=1
    )
    return Surface(points, normal, ((points - middle) * normal.conj()).real)
