"""Fitting a shape to as many points as it has slots, when any point may take any slot."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fish_school.maths.arrays import Ints, Vectors

_MAX_ROUNDS = 20


class Fit(NamedTuple):
    """A shape, translated and rotated onto some points."""

    slots: Vectors
    """The position of each point's slot, m."""
    heading: float
    """The shape's rotation, rad."""
    error: float
    """The root mean square of the distances from the points to their slots, m."""


def assign(points: Vectors, slots: Vectors) -> Ints:
    """Return the index of each point's slot, minimising the sum of squared distances.

    Straight paths to these slots never meet, if all are driven in the same time.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import, and few schools need it

    return linear_sum_assignment(np.abs(points[:, None] - slots) ** 2)[1]


def best_fit(points: Vectors, shape: Vectors, first_headings: Iterable[float]) -> Fit:
    """Return the best of the fits that begin at these headings (rad). `shape` has its mean at 0."""
    return min((_refine(points, shape, each) for each in first_headings), key=lambda fit: fit.error)


def _refine(points: Vectors, shape: Vectors, heading: float) -> Fit:
    """Alternate between assigning the slots and rotating the shape, until neither changes."""
    centroid = points.mean()
    offset, assignment = points - centroid, np.zeros(0, int)
    for _ in range(_MAX_ROUNDS):
        previous, assignment = assignment, assign(offset, shape * np.exp(1j * heading))
        if np.array_equal(previous, assignment):
            break
        heading = float(np.angle(np.vdot(shape[assignment], offset)))
    slots = centroid + shape[assignment] * np.exp(1j * heading)
    return Fit(slots, heading, float(np.sqrt(np.mean(np.abs(points - slots) ** 2))))
