"""Detecting a sudden step in a robot's own pose, even one that a turn could hide.

The motion check must allow for any lag, so a step can hide in a turn. But the stamps of two poses
give the true interval between them, and in that time a base can only move so far.
"""

import numpy as np

from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.maths.geometry import Pose, wrap

_STAMP_JITTER = 0.03  # s


class StepCheck:
    """Flags a pose that has stepped until it comes back, as it does after a tracker's glitch."""

    def __init__(self, tolerance: Floats, is_tracked: Flags) -> None:
        """`tolerance` is the step (m, and then rad) that pose error explains, shaped (2, rows).

        The pose of a robot that `is_tracked` may also come back gradually, through a filter.
        """
        rows = len(is_tracked)
        self._tolerance, self._is_tracked = tolerance, is_tracked
        self._stamp, self._interval = np.full(rows, np.nan), np.zeros(rows)
        self._top_rates = np.zeros((2, rows))
        """The highest speed and turn rate that each base may have had since its last pose."""
        self._sum_of_steps, self._change_since = np.zeros((2, 2, rows), complex)
        self.stepped: Flags = np.zeros(rows, bool)

    def update(
        self,
        pose: Pose,
        stamp: Floats,
        arrived: Flags,
        previous: Pose,
        top_rates: Floats,
        checked: Flags,
    ) -> None:
        """Compare the poses that have `arrived`, stamped `stamp` (s), with the `previous` ones.

        Call this in each control period, with the `top_rates` (m/s, rad/s) that are in effect.
        Only robots that are `checked` are bound by those.
        """
        interval, rates = stamp - self._stamp, np.maximum(self._top_rates, top_rates)
        change = np.array(
            [pose.position - previous.position, wrap(pose.heading - previous.heading)]
        )
        if (self.stepped | (np.abs(change) > self._tolerance)).any():  # only to save work
            # Use the longer of two intervals: a bridge may stamp a burst of late poses on arrival.
            limit = self._tolerance + rates * (np.maximum(interval, self._interval) + _STAMP_JITTER)
            # Stamps that stand still, or go back, give no interval to check against.
            too_far = arrived & checked & (interval > 0) & (np.abs(change) > limit).any(axis=0)
            self._follow_steps(change, limit, arrived, too_far)

        ends_a_gap = interval > 2 * self._interval  # the rest of a burst may follow
        self._top_rates = np.where(arrived & ~ends_a_gap, top_rates, rates)
        np.copyto(self._interval, interval, where=arrived & np.isfinite(interval))
        np.copyto(self._stamp, stamp, where=arrived)

    def forget(self, robots: Flags) -> None:
        """Clear these robots' steps, and so accept their poses as they are."""
        self._sum_of_steps[:, robots] = self._change_since[:, robots] = 0
        self.stepped[robots] = False

    def _follow_steps(self, change: Vectors, limit: Floats, arrived: Flags, too_far: Flags) -> None:
        """Flag the poses that have gone `too_far`, and clear those that have come back."""
        self.stepped |= too_far
        self._sum_of_steps[:, too_far] += change[:, too_far]
        self._change_since[:, self.stepped & arrived] += change[:, self.stepped & arrived]
        stepped_back = too_far & _within(self._sum_of_steps, limit)
        came_back = self._is_tracked & _within(self._change_since, self._tolerance / 2)
        self.forget(stepped_back | came_back)


def _within(change: Vectors, limit: Floats) -> Flags:
    return (np.abs(change[0]) <= limit[0]) & (np.abs(wrap(change[1].real)) <= limit[1])
