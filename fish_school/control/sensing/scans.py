"""What the lidars last saw, in each robot's own frame."""

from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import direction

SECTORS = 180
SECTOR_DIRECTIONS = direction((np.arange(SECTORS) + 0.5) * 2 * np.pi / SECTORS)
"""The unit vector along the middle of each sector."""
_MIN_RANGE = 1e-3  # m

# A return is near if it is within both of these, and so cannot be out of range by the next scan.
_NEAR_DISTANCE, _NEAR_SHARE_OF_RANGE = 2.5, 0.7  # m; of the lidar's greatest range
_RECEDING_DISTANCE = 0.5  # m that an object may recede by the next scan
_MIN_NEAR_SECTORS = 3  # fewer mean a thin object, which the beams may miss
_MAX_LOST_SECTORS = 30  # 60 degrees, more than a person who steps away uncovers
_BLACKOUT_SHARE = 0.1  # a scan with at most this share of the previous returns is a blackout


class Scan(NamedTuple):
    """Scans from lidars of one kind, as in a sensor_msgs/LaserScan."""

    angles: Floats
    """The beams' angles in the lidar's frame, rad."""
    ranges: Floats
    """The beams' ranges, m, shaped (rows, beams)."""
    limits: tuple[float, float]
    """The lidar's minimum and maximum range, m."""
    duration: float
    """The time that one scan takes, s."""


class Scans:
    """Each robot's nearest return in each sector around the middle of its axle."""

    def __init__(self, batch: RobotBatch) -> None:
        self.distance: Floats = np.full((len(batch), 0), np.inf)
        """Shaped (rows, sectors), m; infinite for no return. It has no columns without a lidar."""
        self.faulty: Flags = np.zeros(len(batch), bool)
        """The rows whose newest scan had lost what the last good one saw nearby."""
        self._cleared = np.zeros(len(batch), bool)
        # A lidar starts out infinitely stale, and a robot without one never becomes so.
        self._arrived_at = np.full(len(batch), np.inf)
        self._lidar_x = batch.base_setting("lidar_x")
        self._lidar_yaw = np.radians(batch.base_setting("lidar_yaw_deg"))
        self._lidar_min_range = batch.base_setting("lidar_min_range")

    def expect(self, rows: Flags) -> None:
        """Record that these robots have a lidar, and so must stand while its scans are missing."""
        self._arrived_at[rows] = -np.inf
        if rows.any() and not self.distance.size:
            self.distance = np.full((len(rows), SECTORS), np.inf)

    def update(
        self, now: float, rows: Ints, angles: Floats, ranges: Floats, limits: tuple[float, float]
    ) -> None:
        """Store the scans of `rows` that arrived at `now` (s). The arguments are as in `Scan`.

        A faulty scan counts as one that did not arrive.
        """
        range_min, range_max = limits
        too_close = ranges == -np.inf  # as REP 117 has it
        ranges = np.where(too_close, max(range_min, _MIN_RANGE), ranges)
        hit = is_return(ranges, limits, self._lidar_min_range[rows, None])

        scan, beam = np.nonzero(hit)
        row = rows[scan]
        point = self._lidar_x[row] + ranges[hit] * direction(angles[beam] + self._lidar_yaw[row])
        sector = np.floor(np.angle(point) / (2 * np.pi) * SECTORS).astype(int) % SECTORS
        distance = np.full((len(rows), SECTORS), np.inf)
        np.minimum.at(distance, (scan, sector), np.abs(point))

        faulty = _has_lost_near_returns(self.distance[rows], distance, range_max)
        faulty &= ~self._cleared[rows]
        self.faulty[rows], self._cleared[rows] = faulty, False
        self.distance[rows[~faulty]] = distance[~faulty]
        self._arrived_at[rows[~faulty]] = now

    def clear_faults(self, robots: Flags) -> None:
        """Accept the next scan of these robots, whatever it shows."""
        self._cleared |= robots

    def age(self, now: float) -> Floats:
        """Return the seconds since each row's scan arrived; zero for a robot without a lidar."""
        return np.maximum(now - self._arrived_at, 0)


def is_return(ranges: Floats, limits: tuple[float, float], self_hit_range: Floats | float) -> Flags:
    """Return which ranges (m) are valid. Any under `self_hit_range` (m) hit the robot itself."""
    # Lidars report "no return" as zero, NaN or infinity, and some declare zero in range.
    valid = np.isfinite(ranges) & (ranges > 0) & (ranges >= limits[0]) & (ranges <= limits[1])
    return valid & (ranges >= self_hit_range)


def _has_lost_near_returns(before: Floats, now: Floats, range_max: float) -> Flags:
    """Return which scans have no return at all in place of near ones. Both are (rows, sectors).

    Sectors are only counted, so it does not matter how the robot has turned in between. A moving
    object appears in other sectors, or uncovers what lay behind it.
    """
    near = min(_NEAR_DISTANCE, _NEAR_SHARE_OF_RANGE * range_max)
    in_range = 0.95 * range_max  # some drivers give their greatest range for no return
    near_before = (before < near).sum(axis=1)
    still_near = (now < min(near + _RECEDING_DISTANCE, in_range)).sum(axis=1)
    seen_before, seen_now = (before < in_range).sum(axis=1), (now < in_range).sum(axis=1)
    lost = np.minimum(near_before - still_near, seen_before - seen_now)
    blackout = (lost >= _MIN_NEAR_SECTORS) & (seen_now <= _BLACKOUT_SHARE * seen_before)
    return blackout | (lost > _MAX_LOST_SECTORS)
