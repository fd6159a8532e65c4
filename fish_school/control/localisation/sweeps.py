"""Scans, as the localiser takes them."""

from typing import Any, NamedTuple

from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import Pose, direction

BEAMS = 180
"""So many of a scan's beams are used."""


class Sweeps(NamedTuple):
    """One scan for each row, in the frame that its robot has now."""

    origin: Vectors
    """Where the lidar was in the middle of the sweep, m, shaped (rows, 1)."""
    beams: Vectors
    """Unit vectors, shaped (rows, BEAMS)."""
    ranges: Floats
    """In m, and NaN where there is no return."""
    turned: Floats
    """How far the robot may have turned during the sweep, rad."""

    def at(self, rows: Any) -> "Sweeps":
        """Return the scans of some rows."""
        return Sweeps._make(part[rows] for part in self)

    def seen_from(self, pose: Pose) -> tuple[Vectors, Vectors]:
        """Return the origin and the beams in the shared frame."""
        turn = direction(pose.heading)[:, None]
        return pose.position[:, None] + turn * self.origin, turn * self.beams
