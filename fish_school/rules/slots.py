"""Choosing among slots, in arrays shaped (fish, slots)."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fish_school.maths.arrays import Flags, Floats, Ints

_FISH_A_PASS = 100
_Element = TypeVar("_Element", bound=np.generic)


class Pairs:
    """Some of the pairs of a fish and a neighbour, end to end."""

    def __init__(self, chosen: Flags) -> None:
        self._flat = chosen.T.ravel().nonzero()[0]  # many times faster than in two dimensions
        self.slot = self._flat // len(chosen)
        self.row = self._flat - self.slot * len(chosen)

    def of(self, table: NDArray[_Element]) -> NDArray[_Element]:
        """Return these pairs' elements of an array."""
        return table.T.take(self._flat)


def least(values: Floats, count: int) -> Floats:
    """Return each fish's `count` least distinct values, in order; if too few, they start again.

    None may be negative. For a few of many fish, this is several times faster than sorting.
    """
    # Such floats are in the order of their bits. Those below `lowest` wrap round to the top.
    bits, lowest = values.view(np.uint64), np.zeros((len(values), 1), np.uint64)
    found = []
    for _ in range(count):
        found.append(lowest + (bits - lowest).min(axis=1, keepdims=True))
        lowest = found[-1] + np.uint64(1)
    return np.array(found)[..., 0].T.view(float)


def first(values: Floats, among: Flags, count: int) -> Flags:
    """Return those `among` the slots that have a `rank` below `count`."""
    if count * _FISH_A_PASS < len(values):
        # Unlike np.where, this has no branch for the processor to guess wrong.
        limit = least(np.maximum(values, ~among * 1e300), count).max(axis=1, keepdims=True)
        chosen = among & (values <= limit)
        if chosen.sum(axis=1).max() <= count:  # or else there are ties
            return chosen
    return among & (rank(values, among) < count)


def rank(values: Floats, among: Flags) -> Ints:
    """Return each slot's place, from 0, with the least value first and those not `among` last."""
    return np.where(among, values, np.inf).argsort(kind="stable").argsort()
