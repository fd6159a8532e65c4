"""Checking by ray casting whether a scan could have been taken at a pose at all."""

import numpy as np

from fish_school.control.localisation.deskewed_scans import BEAMS, DeskewedScans
from fish_school.floor.plan import FloorPlan
from fish_school.floor.surfaces import surfaces_of
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose, wrap

_BEAM_STRIDE = 3  # one beam in so many is cast
_REACH = 3.0  # m within which any robot's lidar sees a wall
_BEHIND = 0.15  # m beyond a wall, at which a beam has surely gone through it
_MAX_THROUGH_SHARE = 0.2  # share of the beams that should hit a wall; a door may be open
_MIN_INLIER_SHARE = 0.15  # share of those beams; dark or shiny walls may lose the others
_MIN_EXPECTED_BEAMS = 0.15 * BEAMS / _BEAM_STRIDE
_SUDDEN_LOSS = 0.2 * BEAMS  # inliers; more than a passer-by hides from one scan to the next
_SAME_PLACE, _SAME_HEADING = 0.15, 0.5  # m and rad


def contradicts(
    floor: FloorPlan, scans: DeskewedScans, pose: Pose, uncertainty: Floats, fits: Flags
) -> Flags:
    """Return which scans see through the walls, or hardly see them where they should be.

    `uncertainty` (m) is that of each pose, and `fits` says which returns lie on a surface.
    A return short of a wall proves nothing, since anything may stand there.
    """
    origin, beams = scans.seen_from(pose)
    beams, ranges, fits = (
        beams[:, ::_BEAM_STRIDE],
        scans.ranges[:, ::_BEAM_STRIDE],
        fits[:, ::_BEAM_STRIDE],
    )
    # A wall that the scenario adds to a map may be a virtual fence, which no lidar sees.
    to_wall = np.minimum((floor.map or floor).ranges(origin, beams, _REACH), _REACH)
    surfaces = surfaces_of(floor)
    in_reach = to_wall < _REACH - uncertainty[:, None]
    _, expected = surfaces.nearest(origin + to_wall * beams, in_reach, surfaces.spacing)
    expected &= fits | ~(ranges < to_wall)  # not where the wall is occluded
    through = expected & ~fits & (ranges > to_wall + _BEHIND + uncertainty[:, None])

    count = expected.sum(axis=1)
    sees_through = through.sum(axis=1) > _MAX_THROUGH_SHARE * np.maximum(
        count, 2 * _MIN_EXPECTED_BEAMS
    )
    misses = (expected & fits).sum(axis=1) < _MIN_INLIER_SHARE * count
    return sees_through | (misses & (count >= _MIN_EXPECTED_BEAMS))


class LastFit:
    """Detects a sudden drop in inliers since each robot's last good scan.

    A wall that is nearer than expected looks like furniture, but furniture does not appear
    suddenly.
    """

    def __init__(self, rows: int) -> None:
        self._pose, self._count = Pose(np.zeros(rows, complex), np.zeros(rows)), np.zeros(rows, int)

    def note(self, rows: Ints, pose: Pose, fits: Flags) -> None:
        """Record the poses of good scans, and their inliers, `fits`."""
        self._pose.position[rows], self._pose.heading[rows] = pose
        self._count[rows] = fits.sum(axis=1)

    def forget(self, rows: Ints) -> None:
        """Discard the last fit of these rows, so that their next scans pass."""
        self._count[rows] = 0

    def fit_has_dropped(self, rows: Ints, pose: Pose, fits: Flags) -> Flags:
        """Return which scans have lost many inliers, though their robots have hardly moved."""
        position, heading = self._pose.at(rows)
        same_view = np.abs(pose.position - position) < _SAME_PLACE
        same_view &= np.abs(wrap(pose.heading - heading)) < _SAME_HEADING
        return same_view & (self._count[rows] - fits.sum(axis=1) > _SUDDEN_LOSS)
