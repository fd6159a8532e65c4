"""One individual's poses over time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import Pose, wrap

SAME_TIME = 1e-6  # s


class Track(NamedTuple):
    """One individual's poses in the shared frame, at its own times (s). NaN is a lost pose."""

    time: Floats
    pose: Pose

    def at(self, times: Floats) -> Pose:
        """Interpolate the poses at `times` (s). At a sample's time, return that sample exactly."""
        before = latest(self.time, times)
        heading = wrap(np.interp(times, self.time, np.unwrap(self.pose.heading)))
        between = Pose(np.interp(times, self.time, self.pose.position), heading)
        return self.pose.at(before).where(times - self.time[before] < SAME_TIME, between)

    def tidied(self) -> "Track":
        """Return the track sorted by time, without lost poses or duplicate times."""
        known = np.flatnonzero(np.isfinite(self.time) & np.isfinite(self.pose.position))
        chosen = known[np.unique(self.time[known], return_index=True)[1]]
        return Track(self.time[chosen], self.pose.at(chosen))

    @property
    def lost_times(self) -> Floats:
        """The times (s) at which the source reported the individual as lost."""
        return self.time[np.isfinite(self.time) & ~np.isfinite(self.pose.position)]


def latest(events: Floats, times: Floats) -> Ints:
    """Return the index of the last event up to each time (s); before any, that of the first."""
    return np.maximum(np.searchsorted(events, times + SAME_TIME) - 1, 0)


def usual_step(times: Sequence[Floats], percentile: float = 50) -> float:
    """Return a percentile of the tracks' sample periods (s); zero if no track has two samples."""
    steps = np.concatenate([*map(np.diff, times)])
    return float(np.percentile(steps, percentile)) if steps.size else 0.0
