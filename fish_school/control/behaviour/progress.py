"""Telling whether something still gets nearer to its goal."""

import numpy as np

from fish_school.control.behaviour.standstill import UPDATE_PERIOD
from fish_school.maths.arrays import Flags, Floats

PROGRESS = 0.15
"""A step (m) that a pose's noise does not explain."""


class ProgressTimer:
    """Times an array of distances, each of which should keep falling."""

    def __init__(self, shape: tuple[int, ...], step: float) -> None:
        """Count it as progress to come `step` (m) nearer than ever before."""
        self._step, self._nearest = step, np.full(shape, np.inf)
        self.stalled_for: Floats = np.zeros(shape)
        """Seconds since the last progress."""

    def update(self, distance: Floats, counts: Flags) -> None:
        """Take the distances (m) once an UPDATE_PERIOD. Time passes only where it `counts`."""
        nearer = distance < self._nearest - self._step
        self._nearest = np.where(nearer, distance, self._nearest)
        self.stalled_for = np.where(nearer, 0.0, self.stalled_for + UPDATE_PERIOD * counts)

    def restart(self, chosen: Flags) -> None:
        """Forget how near the chosen ones have been."""
        self._nearest[chosen], self.stalled_for[chosen] = np.inf, 0.0
