"""Sending a school somewhere."""

import numpy as np

from fish_school.geometry import Flags, Ints, Vectors, unit


def informed(place: Ints, share: float) -> Flags:
    """Return which fish know the goal: that share of them, spread evenly from the first on."""
    return np.asarray(np.ceil((place + 1) * share - 1e-9) > np.ceil(place * share - 1e-9))


def goal_pull(offset: Vectors, weight: float) -> Vectors:
    """Return the pull of a goal that lies `offset` (m) away."""
    return weight * unit(offset)
