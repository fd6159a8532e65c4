"""A rule's input about the other fish, and the selection of the nearest ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import direction


@dataclass(frozen=True)
class Neighbours:
    """Each fish's neighbours. Arrays have shape (fish, slots), and are computed on first use.

    There is always at least one slot. An empty one has infinite distance and zeros elsewhere.
    If the rule limits their number, the neighbours come nearest first.
    """

    offset: Vectors
    """The vector from the fish to the neighbour, in m in the shared frame."""
    distance: Floats
    """Length of the offset, m."""
    _index: Ints
    _directions: Vectors
    _speeds: Floats
    """Flat tables that `_index` points into. For an empty slot it points at zeros."""

    @property
    def present(self) -> Flags:
        """Which slots hold a neighbour."""
        return self.distance < np.inf

    @cached_property
    def towards(self) -> Vectors:
        """The unit vector to the neighbour; zero for one on the very same spot."""
        return self.offset * (1 / np.maximum(self.distance, 1e-300))

    @cached_property
    def direction(self) -> Vectors:
        """The unit vector along the neighbour's heading."""
        return self._directions[self._index]

    @cached_property
    def heading(self) -> Floats:
        """The neighbour's heading in the shared frame, rad."""
        return np.angle(self.direction)

    @cached_property
    def speed(self) -> Floats:
        """The neighbour's speed, m/s. Robots count as cruising, since they stop to turn."""
        return self._speeds[self._index]


def nearest(
    offset: Vectors, heading: Floats, speed: Floats, known: Flags, count: int, sight: float
) -> Neighbours:
    """Select each fish's `count` nearest known peers within `sight` (m); all of them for 0.

    The arrays have shape (fish, peers), in m, rad and m/s in the shared frame.
    """
    distance = np.abs(offset)
    distance[~known | (distance >= sight)] = np.inf
    max_in_sight = max(1, (distance < np.inf).sum(axis=1).max())
    order = np.argsort(distance, kind="stable")[:, : min(count or max_in_sight, max_in_sight)]
    slots = np.arange(len(distance))[:, None], order
    distance = distance[slots]
    present = distance < np.inf
    headings, speeds = (np.where(known, table, 0.0)[slots] for table in (heading, speed))
    tables = ((direction(headings) * present).ravel(), (speeds * present).ravel())
    return Neighbours(
        offset[slots] * present, distance, np.arange(order.size).reshape(order.shape), *tables
    )
