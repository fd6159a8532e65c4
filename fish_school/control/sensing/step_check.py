"""Noticing a sudden step in a robot's own pose, however small the robot's turns are.

The motion check must allow for any lag, so a step can hide in a turn. But the stamps of two poses
tell how much time truly lay between them, and in that time a base can only move so far.
"""

import numpy as np

from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose, wrap

_STAMP_JITTER = 0.03  # s


class StepCheck:
    """A pose that has stepped stays wrong until it steps back, as after a tracker's glitch."""

    def __init__(self, tolerance: Floats) -> None:
        """Take the step (m, and then rad) that a pose's own error explains, shaped (2, rows)."""
        rows = tolerance.shape[1]
        self._tolerance = tolerance
        self._stamp, self._interval = np.full(rows, np.nan), np.zeros(rows)
        self._sum_of_steps = np.zeros((2, rows), complex)
        self.stepped: Flags = np.zeros(rows, bool)

    def update(
        self, pose: Pose, stamp: Floats, arrived: Flags, previous: Pose, top_rates: Floats
    ) -> None:
        """Take the poses that have `arrived`, with their stamps (s) and those before them."""
        interval = stamp - self._stamp
        # The longer of two, since a bridge may stamp a burst of late poses as they come in.
        longest = np.maximum(interval, self._interval)
        limit = self._tolerance + top_rates * (longest + _STAMP_JITTER)
        step = np.array([pose.position - previous.position, wrap(pose.heading - previous.heading)])
        # Stamps that stand still, or go back, tell nothing.
        too_far = arrived & (interval > 0) & (np.abs(step) > limit).any(axis=0)
        np.copyto(self._interval, np.nan_to_num(interval), where=arrived)
        np.copyto(self._stamp, stamp, where=arrived)
        if too_far.any():
            self._sum_of_steps[:, too_far] += step[:, too_far]
            self._sum_of_steps[1] = wrap(self._sum_of_steps[1].real)
            self.stepped |= too_far
            self.forget(too_far & (np.abs(self._sum_of_steps) <= limit).all(axis=0))

    def forget(self, robots: Flags) -> None:
        """Take these robots' poses to be right as they are."""
        self._sum_of_steps[:, robots] = 0
        self.stepped[robots] = False
