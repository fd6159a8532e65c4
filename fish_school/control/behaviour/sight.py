"""Which peers a robot could see. It hears them all, but one behind a wall is no neighbour."""

import numpy as np

from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Flags, Vectors


def in_sight(grid: FloorGrid, position: Vectors, offset: Vectors, reach: float) -> Flags:
    """Return which peers no wall hides, given each robot's position and its offsets to them (m).

    Of the line to a peer that is further off, only the first `reach` (m) is looked at.
    """
    clear = np.ones(offset.shape, bool)
    # With more room than that round a robot, nothing can be in the way.
    rows, columns = np.nonzero(
        np.abs(offset) > grid.clearance_at(position)[:, None] - 2 * grid.cell_size
    )
    line = offset[rows, columns]
    line *= reach / np.maximum(np.abs(line), reach)
    clear[rows, columns] = grid.in_sight(position[rows], position[rows] + line)
    return clear
