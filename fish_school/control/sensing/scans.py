"""What the lidars last saw, in each robot's own frame."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import direction

SECTORS = 180
SECTOR_DIRECTIONS = direction((np.arange(SECTORS) + 0.5) * 2 * np.pi / SECTORS)
"""The unit vector along the middle of each sector."""
_MIN_RANGE = 1e-3  # m


class Scans:
    """The nearest return in each sector round the middle of the axle, whatever the lidar."""

    def __init__(self, batch: RobotBatch) -> None:
        sectors = SECTORS if batch.has_lidar.any() else 0
        self.distance: Floats = np.full((len(batch), sectors), np.inf)
        """Shaped (rows, sectors), m. Infinite where nothing was seen."""
        # A lidar starts out infinitely stale, and a robot without one never becomes so.
        self._arrived_at = np.where(batch.has_lidar, -np.inf, np.inf)
        self._lidar_x = batch.base_setting("lidar_x")
        self._lidar_yaw = np.radians(batch.base_setting("lidar_yaw_deg"))
        self._lidar_min_range = batch.base_setting("lidar_min_range")

    def update(
        self, now: float, rows: Ints, angles: Floats, ranges: Floats, limits: tuple[float, float]
    ) -> None:
        """Take in the scans of `rows` that arrived at `now` (s).

        `ranges` (m) is shaped (rows, beams), `angles` (rad) are in the lidar's frame, and
        `limits` are the least and greatest range that it can measure.
        """
        range_min, range_max = limits
        too_close = ranges == -np.inf  # as REP 117 has it
        ranges = np.where(too_close, max(range_min, _MIN_RANGE), ranges)
        # Lidars report "no return" as zero, NaN or infinity, and some declare zero in range.
        hit = np.isfinite(ranges) & (ranges > 0) & (ranges >= range_min) & (ranges <= range_max)
        hit &= ranges >= self._lidar_min_range[rows, None]  # not the robot's own mast or cables

        scan, beam = np.nonzero(hit)
        row = rows[scan]
        point = self._lidar_x[row] + ranges[hit] * direction(angles[beam] + self._lidar_yaw[row])
        sector = np.floor(np.angle(point) / (2 * np.pi) * SECTORS).astype(int) % SECTORS
        self.distance[rows] = np.inf
        np.minimum.at(self.distance, (row, sector), np.abs(point))
        self._arrived_at[rows] = now

    def age(self, now: float) -> Floats:
        """Return the seconds since each row's scan arrived; zero for a robot without a lidar."""
        return np.maximum(now - self._arrived_at, 0)
