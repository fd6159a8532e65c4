"""A spatial sort of the fish, in which each one's neighbours lie in three short runs."""

from functools import cached_property

import numpy as np

from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.rules.slots import least

_SPARE = 3  # candidates to each side in each strip, beyond the number of neighbours


class Strips:
    """Sorts fish by school, then into strips that are `height` (m) high, and then by x.

    All rows that the methods take and return are indices into this order.
    """

    def __init__(self, position: Vectors, school: Ints | None, height: float) -> None:
        x, y = position.real - position.real.min(), position.imag - position.imag.min()
        # The sort key is one number. Gaps keep a search from running into the next strip or school.
        self._pitch = x.max() + 3 * height
        strip = np.floor(y / height)
        if school is not None:
            strip += (strip.max() + 2) * school
        key = strip * self._pitch + x
        self.order = np.argsort(key, kind="stable")  # fast: the last step left them nearly sorted
        self._key, self._y, self._height = key[self.order], y[self.order], height
        self._rounding = 8 * np.spacing(self._key[-1] + self._pitch)

    def runs(self) -> tuple[Ints, Ints]:
        """Return the start and end of the runs that hold all fish within `height` of each fish.

        The runs lie in the strip below, the fish's own, and the one above: shape (fish, 3).
        """
        reach = self._height + self._rounding
        first, last = np.empty((2, len(self._key), 3), np.int32)
        last[:, 0], first[:, 2] = self._insertion_indices(self._pitch - reach)
        first[:, 1], last[:, 1] = self._insertion_indices(reach)
        first[:, 0], last[:, 2] = self._insertion_indices(self._pitch + reach)
        return first, last

    def nearest(self, rows: Ints, count: int) -> tuple[Ints, Floats]:
        """Guess each fish's `count` nearest, in order, from a few beside it in the three strips.

        Also return the distance (m) within which the guess is exact, which is 0 if there are ties.
        """
        side, (below, above) = count + _SPARE, self._across
        middles = np.array([below[rows], rows, above[rows]])
        # Shaped (strips, candidates, fish). One that is clipped is there twice, and so ties.
        candidate = middles[:, None] + np.arange(-side, side + 1)[:, None]
        dx, dy = self._key.take(candidate, mode="clip"), self._y.take(candidate, mode="clip")
        dx -= self._key[rows] + self._pitch * np.array([-1, 0, 1])[:, None, None]
        dy -= self._y[rows]
        sure = self._clear_radius(rows, np.minimum(np.abs(dx[:, 0]), np.abs(dx[:, -1])))
        squares = np.square(dx, out=dx)
        squares += np.square(dy, out=dy)
        # The first is the fish itself, and the last is the runner-up.
        slots, squares = _least_with_slots(squares.reshape(-1, len(rows)), count + 2)
        distance = np.sqrt(squares)
        untied = (np.diff(distance, axis=0) > self._rounding + 1e-9 * distance[1:]).all(axis=0)
        found = candidate.reshape(-1, len(rows))[slots[1:-1], np.arange(len(rows))]
        return found.clip(0, len(self._key) - 1).T, sure * untied

    def _clear_radius(self, rows: Ints, half_widths: Floats) -> Floats:
        """Return the radius (m) around each fish that runs of these half widths (m) cover."""
        y = self._y[rows]
        down = y - np.floor(y / self._height) * self._height
        up = self._height - down
        to_ends = np.sqrt((half_widths**2 + np.array([down, 0 * y, up]) ** 2).min(axis=0))
        return np.minimum(to_ends, self._height + np.minimum(down, up)) - self._rounding

    @cached_property
    def _across(self) -> tuple[Ints, Ints]:
        return self._insertion_indices(self._pitch)

    def _insertion_indices(self, shift: float) -> tuple[Ints, Ints]:
        """Return the insertion index of each key minus `shift`, and of each key plus `shift`."""
        # A stable sort merges two sorted halves in one pass, which beats two binary searches.
        each = np.arange(len(self._key))
        shifted = np.concatenate([self._key, self._key + shift]).argsort(kind="stable") >= len(each)
        return (~shifted).nonzero()[0] - each, shifted.nonzero()[0] - each


def _least_with_slots(values: Floats, count: int) -> tuple[Ints, Floats]:
    """Return the indices of the `count` least values in each column, and those values, rounded.

    The lowest bits of the `values` are overwritten with their indices, since argmin is slow.
    """
    bits, last_bits = values.view(np.int64), 2 ** len(values).bit_length() - 1
    bits &= ~last_bits
    bits |= np.arange(len(values))[:, None]
    found = least(values.T, count).T
    return found.view(np.int64) & last_bits, found
