"""What the lidars last saw, in each robot's own frame."""

import numpy as np

from fish_school.control.batch import Fleet
from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import direction

SECTORS = 180
SECTOR_DIRECTIONS = direction((np.arange(SECTORS) + 0.5) * 2 * np.pi / SECTORS)


class Scans:
    """The nearest return in each sector round the middle of the axle, whatever the lidar."""

    def __init__(self, fleet: Fleet) -> None:
        self.distance = np.full((len(fleet), SECTORS if fleet.has_lidar.any() else 0), np.inf)
        """Shaped (rows, sectors), m. Infinite where nothing was seen."""
        self._seen_at = np.where(fleet.has_lidar, -np.inf, np.inf)
        self._lidar_x = fleet.base("lidar_x")
        self._own_parts = fleet.base("lidar_min_range")
        self._lidar_yaw = np.radians(fleet.base("lidar_yaw_deg"))

    def see(
        self, now: float, rows: Ints, angles: Floats, ranges: Floats, limits: tuple[float, float]
    ) -> None:
        """Take in scans that arrived at `now` (s).

        `ranges` (m) is shaped (rows, beams), `angles` (rad) are in the lidar's frame, and
        `limits` are the least and greatest range that it can measure.
        """
        ranges = np.where(ranges == -np.inf, max(limits[0], 1e-3), ranges)  # REP 117: too close
        # Lidars report "no return" as zero, NaN or infinity, and some declare zero in range.
        hit = np.isfinite(ranges) & (ranges > 0) & (ranges >= limits[0]) & (ranges <= limits[1])
        hit &= ranges >= self._own_parts[rows, None]
        scan, beam = np.nonzero(hit)
        row = rows[scan]
        point = self._lidar_x[row] + ranges[hit] * direction(angles[beam] + self._lidar_yaw[row])
        sector = np.floor(np.angle(point) / (2 * np.pi) * SECTORS).astype(int) % SECTORS
        self.distance[rows] = np.inf
        np.minimum.at(self.distance, (row, sector), np.abs(point))
        self._seen_at[rows] = now

    def age(self, now: float) -> Floats:
        """Return the seconds since each row's scan arrived; zero for a robot without a lidar."""
        return np.asarray(np.maximum(now - self._seen_at, 0))
