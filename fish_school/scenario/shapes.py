"""The named formations. Each gives `count` slots at unit spacing, x ahead and y left."""

import math
from collections.abc import Callable

import numpy as np

from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import direction, from_xy

_WEDGE_ARM = np.radians(150)  # from straight ahead, so the first three slots are equilateral


def _line(count: int) -> Vectors:
    return from_xy(np.zeros(count), np.arange(count, dtype=float))


def _column(count: int) -> Vectors:
    return from_xy(-np.arange(count, dtype=float), np.zeros(count))


def _wedge(count: int) -> Vectors:
    """Fill the two arms in turn. With an even count, the left one is the longer."""
    index = np.arange(count)
    return np.ceil(index / 2) * direction(np.where(index % 2, _WEDGE_ARM, -_WEDGE_ARM))


def _ring(count: int) -> Vectors:
    radius = 0.5 / math.sin(math.pi / max(count, 2))
    return radius * direction(np.linspace(0, 2 * np.pi, count, endpoint=False))


def _grid(count: int) -> Vectors:
    """Fill the rows of a square from the front, and centre the last."""
    width = math.ceil(math.sqrt(count))
    row, place = np.divmod(np.arange(count), width)
    in_row = np.minimum(width, count - width * row)
    return from_xy(-1.0 * row, place - (in_row - 1) / 2)


SHAPES: dict[str, Callable[[int], Vectors]] = {
    "line": _line,
    "column": _column,
    "wedge": _wedge,
    "ring": _ring,
    "grid": _grid,
}
