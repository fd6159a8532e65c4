"""Fast selection and ranking of neighbours, in arrays shaped (fish, slots)."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fish_school.maths.arrays import Flags, Floats, Ints

_MIN_FISH_PER_PASS = 100
_Element = TypeVar("_Element", bound=np.generic)


class Pairs:
    """A flat list of chosen (fish, neighbour) pairs, as indices `row` and `slot`."""

    def __init__(self, chosen: Flags) -> None:
        self._flat = chosen.T.ravel().nonzero()[0]  # many times faster than in two dimensions
        self.slot = self._flat // len(chosen)
        self.row = self._flat - self.slot * len(chosen)

    def of(self, table: NDArray[_Element]) -> NDArray[_Element]:
        """Return these pairs' elements of a (fish, slots) array."""
        return table.T.take(self._flat)


def least(values: Floats, count: int) -> Floats:
    """Return each fish's `count` smallest distinct values, ascending; too few repeat cyclically.

    Values must not be negative. For a small count and many fish, this is several times faster
    than sorting.
    """
    # Non-negative floats sort as their bits do. Those below `lowest` wrap around to the top.
    bits, lowest = values.view(np.uint64), np.zeros((len(values), 1), np.uint64)
    found = []
    for _ in range(count):
        found.append(lowest + (bits - lowest).min(axis=1, keepdims=True))
        lowest = found[-1] + np.uint64(1)
    return np.array(found)[..., 0].T.view(float)


def first(values: Floats, among: Flags, count: int) -> Flags:
    """Return a mask of the `count` slots with the smallest values, out of those in `among`."""
    if count * _MIN_FISH_PER_PASS < len(values):
        # Unlike np.where, this has no branch for the processor to mispredict.
        limit = least(np.maximum(values, ~among * 1e300), count).max(axis=1, keepdims=True)
        chosen = among & (values <= limit)
        if chosen.sum(axis=1).max() <= count:  # or else there are ties
            return chosen
    return among & (rank(values, among) < count)


def rank(values: Floats, among: Flags) -> Ints:
    """Return each slot's rank from 0, by ascending value. Slots not in `among` rank last."""
    return np.where(among, values, np.inf).argsort(kind="stable").argsort()
