"""The kinds of array that the package passes around. mypy tells them apart."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
"""Real numbers, such as distances, angles and times."""
Vectors = NDArray[np.complex128]
"""Points or vectors in the plane, each as the complex number x + iy."""
Ints: TypeAlias = NDArray["np.integer[Any]"]  # in quotes for numpy 1.21
"""Indices and counts."""
Flags = NDArray[np.bool_]
"""Boolean masks."""

_Table = TypeVar("_Table", Floats, Vectors)


def mean_where(table: _Table, chosen: Flags) -> _Table:
    """Return the mean of the chosen elements of each row; zero if there are none."""
    return np.where(chosen, table, 0).sum(axis=1) / np.maximum(chosen.sum(axis=1), 1)


def clip(values: Floats, least: Floats | float, most: Floats | float) -> Floats:
    """Clip like `np.clip`, whose argument checks cost more than the work on small arrays."""
    return np.minimum(np.maximum(values, least), most)
