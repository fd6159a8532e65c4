"""The neighbour search, which is all that a fish learns of the others."""

import numpy as np

from fish_school.geometry import Flags, Floats, Vectors
from fish_school.rules.rule import Neighbours


def nearest(offset: Vectors, heading: Floats, known: Flags, count: int) -> Neighbours:
    """Pick each fish's `count` nearest among its known peers; arrays are (fish, peers)."""
    distance = np.where(known, np.abs(offset), np.inf)
    slots = np.arange(len(distance))[:, None], np.argsort(distance, kind="stable")[:, :count]
    return Neighbours(
        offset=np.where(known, offset, 0)[slots],
        distance=distance[slots],
        heading=np.where(known, heading, 0)[slots],
    )
