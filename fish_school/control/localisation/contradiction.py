"""Whether a scan could have been taken at a pose at all."""

import numpy as np

from fish_school.control.localisation.sweeps import BEAMS, Sweeps
from fish_school.floor.plan import FloorPlan
from fish_school.floor.surfaces import surfaces_of
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose, wrap

_EVERY = 3  # beams
_REACH = 3.0  # m within which any robot's lidar sees a wall
_BEHIND = 0.15  # m beyond a wall, at which a beam has surely gone through it
_MOST_THROUGH = 0.2  # of the beams that should meet a wall; a door may have been opened
_LEAST_FITTING = 0.15  # of those beams; the others may be lost on dark or shiny walls
_ENOUGH_TO_JUDGE = 0.15 * BEAMS / _EVERY
_SUDDEN_LOSS = 0.2 * BEAMS  # more than a person who walks by hides from one scan to the next
_SAME_PLACE, _SAME_HEADING = 0.15, 0.5  # m and rad


def contradicts(
    floor: FloorPlan, sweeps: Sweeps, pose: Pose, uncertainty: Floats, fits: Flags
) -> Flags:
    """Return which scans see through the walls, or hardly see them where they should be.

    `uncertainty` (m) is that of each pose, and `fits` says which returns lie on a surface.
    A return short of a wall proves nothing, since anything may stand there.
    """
    origin, beams = sweeps.seen_from(pose)
    beams, ranges, fits = beams[:, ::_EVERY], sweeps.ranges[:, ::_EVERY], fits[:, ::_EVERY]
    # What is typed onto a map may be only a fence for the guard.
    to_wall = np.minimum((floor.map or floor).ranges(origin, beams, _REACH), _REACH)
    surfaces = surfaces_of(floor)
    in_reach = to_wall < _REACH - uncertainty[:, None]
    _, expected = surfaces.nearest(origin + to_wall * beams, in_reach, surfaces.spacing)
    expected &= fits | ~(ranges < to_wall)  # not where something stands before the wall
    through = expected & ~fits & (ranges > to_wall + _BEHIND + uncertainty[:, None])

    count = expected.sum(axis=1)
    sees_through = through.sum(axis=1) > _MOST_THROUGH * np.maximum(count, 2 * _ENOUGH_TO_JUDGE)
    misses = (expected & fits).sum(axis=1) < _LEAST_FITTING * count
    return sees_through | (misses & (count >= _ENOUGH_TO_JUDGE))


class LastFit:
    """How well each robot's last good scan fitted.

    A wall that is suddenly nearer looks like furniture. But furniture does not come at one stroke.
    """

    def __init__(self, rows: int) -> None:
        self._pose, self._count = Pose(np.zeros(rows, complex), np.zeros(rows)), np.zeros(rows, int)

    def note(self, rows: Ints, pose: Pose, fits: Flags) -> None:
        """Take good scans, of which `fits` says which returns lie on a surface."""
        self._pose.position[rows], self._pose.heading[rows] = pose
        self._count[rows] = fits.sum(axis=1)

    def forget(self, rows: Ints) -> None:
        """Compare the next scans of these rows with nothing."""
        self._count[rows] = 0

    def is_much_better(self, rows: Ints, pose: Pose, fits: Flags) -> Flags:
        """Return which scans have lost much of the fit, though their robots have hardly moved."""
        position, heading = self._pose.at(rows)
        same_view = np.abs(pose.position - position) < _SAME_PLACE
        same_view &= np.abs(wrap(pose.heading - heading)) < _SAME_HEADING
        return same_view & (self._count[rows] - fits.sum(axis=1) > _SUDDEN_LOSS)
