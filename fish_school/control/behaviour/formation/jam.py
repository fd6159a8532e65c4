"""Breaking up a formation that has jammed.

A robot may be caught behind something that the floor plan lacks, while the others stand on their
slots and bar its way round. A few seconds of schooling by the rule shake them loose.
"""

import numpy as np

from fish_school.control.behaviour.progress import PROGRESS
from fish_school.control.behaviour.standstill import UPDATE_PERIOD
from fish_school.maths.arrays import Flags, Vectors

_JAMMED_AFTER = 20.0  # s
_LOOSE_FOR = 10.0  # s


class JamBreaker:
    """Watches the middle of each robot's school."""

    def __init__(self, rows: int) -> None:
        self._last_moved_at = np.full(rows, np.inf, complex)
        self._stood_for, self._loose_for = np.zeros((2, rows))

    @property
    def loose(self) -> Flags:
        """The robots that leave their slots for now."""
        return self._loose_for > 0

    def update(self, middle: Vectors, should_move: Flags) -> None:
        """Take the middles (m) once an UPDATE_PERIOD, and which of them `should_move`."""
        moved = np.abs(middle - self._last_moved_at) > PROGRESS
        self._last_moved_at = np.where(moved, middle, self._last_moved_at)
        is_stuck = should_move & ~moved & ~self.loose
        self._stood_for = np.where(is_stuck, self._stood_for + UPDATE_PERIOD, 0.0)
        self._loose_for -= UPDATE_PERIOD
        self._loose_for[self._stood_for >= _JAMMED_AFTER] = _LOOSE_FOR
