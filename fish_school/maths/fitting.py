"""Laying a shape on as many points, when any point may take any of its slots."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fish_school.maths.arrays import Ints, Vectors

_MAX_ROUNDS = 20


class Fit(NamedTuple):
    """A shape, moved and turned onto some points."""

    slots: Vectors
    """Of each point, m."""
    heading: float
    """By which the shape is turned, rad."""
    error: float
    """The root mean square of the distances from the points to their slots, m."""


def assign(points: Vectors, slots: Vectors) -> Ints:
    """Return the index of each point's slot, such that the squared distances add up to the least.

    Straight paths to these slots never meet, if all are driven in the same time.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import, and few schools need it

    return linear_sum_assignment(np.abs(points[:, None] - slots) ** 2)[1]


def best_fit(points: Vectors, shape: Vectors, first_headings: Iterable[float]) -> Fit:
    """Return the best of the fits that begin at these headings (rad). `shape` has its mean at 0."""
    return min((_refine(points, shape, each) for each in first_headings), key=lambda fit: fit.error)


def _refine(points: Vectors, shape: Vectors, heading: float) -> Fit:
    """Assign the slots and turn the shape by turns, until neither changes."""
    middle = points.mean()
    offset, order = points - middle, np.zeros(0, int)
    for _ in range(_MAX_ROUNDS):
        earlier, order = order, assign(offset, shape * np.exp(1j * heading))
        if np.array_equal(earlier, order):
            break
        heading = float(np.angle(np.vdot(shape[order], offset)))
    slots = middle + shape[order] * np.exp(1j * heading)
    return Fit(slots, heading, float(np.sqrt(np.mean(np.abs(points - slots) ** 2))))
