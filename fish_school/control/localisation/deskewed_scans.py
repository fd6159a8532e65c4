"""Scans that are compensated for the robot's motion, as the localiser uses them."""

from typing import Any, NamedTuple

from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import Pose, direction

BEAMS = 180
"""The number of beams to which a scan is resampled."""


class DeskewedScans(NamedTuple):
    """One scan for each row, in its robot's current frame."""

    origin: Vectors
    """The lidar's position at the middle of the scan, m, shaped (rows, 1)."""
    beams: Vectors
    """The beams' directions as unit vectors, shaped (rows, BEAMS)."""
    ranges: Floats
    """The beams' ranges, m; NaN where there is no return."""
    turned: Floats
    """How far the robot may have turned during the scan, rad."""

    def at(self, rows: Any) -> "DeskewedScans":
        """Return the scans of some rows."""
        return DeskewedScans._make(part[rows] for part in self)

    def seen_from(self, pose: Pose) -> tuple[Vectors, Vectors]:
        """Return the origin and the beams in the shared frame, for robots at `pose`."""
        turn = direction(pose.heading)[:, None]
        return pose.position[:, None] + turn * self.origin, turn * self.beams
