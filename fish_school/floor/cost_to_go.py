"""The cost-to-go field: the cheapest path to one goal from every cell, by Dijkstra's algorithm.

It is computed tile by tile, so that a controller can do a little in each step, whatever the size of
the floor. A tile is solved again whenever an adjacent tile finds a cheaper path into it.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors

_TILE = 96  # cells along a side
_MOVES = np.array([(y, x) for y, x in product(range(-2, 3), repeat=2) if math.gcd(y, x) == 1])
"""Moves to the eight adjacent cells, and eight knight's moves: paths are at most 3% too long."""
_BORDER_STEP = 8  # cells between the places at which a robot may join from off the grid
_OVERLAP = 2  # cells, the longest move

# A metre costs 1 where the whole school fits. These are added where only one robot does.
_COST_OF_SINGLE_FILE = 1.0
_COST_OF_GRAZING = 4.0  # and fades over one more `least_clearance`


class CostToGo:
    """A cost-to-go field, computed incrementally: call `work` until it is `ready`.

    Arrays have one element for each cell of the grid.
    """

    def __init__(self, grid: FloorGrid, goal: complex, school_radius: float) -> None:
        """Plan to `goal` (m), preferring paths with `school_radius` (m) free on either side."""
        self.grid, self.goal, self._school_radius = grid, goal, school_radius
        self.ready = False
        self.cost: Floats = np.full(len(grid.clearance), np.inf)
        """The cost of the cheapest path to the goal; infinite where there is none."""
        self.length: Floats = np.zeros(0)
        """The length of the cheapest path, m."""
        self._next: Ints = np.arange(len(self.cost), dtype=np.int32)
        self._stride: Ints = self._next
        """The cell four moves on. Steering for that smooths the grid's corners away."""
        self._stages = self._solve()

    def work(self) -> None:
        """Do a few milliseconds of the work that is left."""
        self.ready = next(self._stages, True)

    def finish(self) -> "CostToGo":
        """Do all the work that is left."""
        while not self.ready:
            self.work()
        return self

    def survey(self, position: Vectors, strides: int) -> tuple[Floats, Vectors]:
        """Return the length (m) of the path from each position, infinite if there is none.

        Also return `strides` points (m) along each path, a few cells apart, on a new last axis.
        """
        cell, straight = self._join(position)
        cells = [cell]
        for _ in range(strides):
            cells.append(self._stride[cells[-1]])
        later = np.stack(cells[1:], axis=-1)
        points = self.grid.centre(later)
        # A position is seldom in the middle of its cell.
        extra = np.abs(points[..., 0] - position) - np.abs(points[..., 0] - self.grid.centre(cell))
        distance = np.where(straight, np.abs(self.goal - position), self.length[cell] + extra)
        at_the_end = straight[..., None] | (self._next[later] == later)
        return distance, np.where(at_the_end, self.goal, points)

    def distance(self, position: Vectors) -> Floats:
        """Return the length (m) of the path from each position; infinite if there is none."""
        return self.survey(position, strides=1)[0]

    def path(self, position: complex) -> Vectors:
        """Return the points (m) of the whole path from a position; empty if there is no path."""
        (cell,), (straight,) = self._join(np.array([position]))
        cells = [cell]
        while not straight and self._next[cells[-1]] != cells[-1]:
            cells.append(self._next[cells[-1]])
        points = np.concatenate([[position], self.grid.centre(np.array(cells))[1:], [self.goal]])
        return points if straight or self.cost[cell] < np.inf else points[:0]

    def _join(self, position: Vectors) -> tuple[Ints, Flags]:
        """Return the cell at which each position joins the field, and which go straight instead.

        Outside an open floor's grid there are no obstacles, so a robot there heads straight for
        the goal unless that line crosses the grid.
        """
        grid = self.grid
        cell, straight = grid.passable_cell(position), np.zeros(position.shape, bool)
        if grid.is_open and (off := ~grid.covers(position)).any():
            border, faces = grid.border_facing(position[off], every=_BORDER_STEP)
            cost = self.cost[border] + np.abs(grid.centre(border) - position[off][:, None])
            cell[off] = border[np.where(faces, cost, np.inf).argmin(axis=1)]
            straight[off] = ~grid.lies_between(position[off], self.goal)
        return cell, straight

    def _cost_per_metre(self, cell: Ints) -> Floats:
        if not self._school_radius:
            return np.ones(cell.shape)
        least = self.grid.least_clearance
        spare = np.maximum(self.grid.clearance[cell] - least, 0)
        filing = np.maximum(1 - spare / self._school_radius, 0)
        grazing = np.maximum(1 - spare / (1.5 * least), 0)
        return 1 + _COST_OF_SINGLE_FILE * filing**2 + _COST_OF_GRAZING * grazing**2

    def _solve(self) -> Iterator[bool]:
        ends = _last_cells(self.grid, self.goal)
        self.cost[ends] = np.abs(self.grid.centre(ends) - self.goal)
        tile_queue = np.full([math.ceil(size / _TILE) for size in self.grid.shape], np.inf)
        self._reopen(tile_queue, ends)
        while tile_queue.min() < np.inf:
            tile = np.unravel_index(tile_queue.argmin(), tile_queue.shape)
            self._reopen(tile_queue, self._solve_tile(int(tile[0]), int(tile[1])))
            tile_queue[tile] = np.inf
            yield False
        yield from self._measure_paths()

    def _reopen(self, tile_queue: Floats, cheaper: Ints) -> None:
        """Queue the tiles of cells that have become cheaper, to be solved cheapest first."""
        rows, columns = np.divmod(cheaper, self.grid.shape[1])
        np.minimum.at(tile_queue, (rows // _TILE, columns // _TILE), self.cost[cheaper])

    def _solve_tile(self, *tile: int) -> Ints:
        """Propagate the known costs over a tile and its overlap. Return the improved cells."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        rows, columns = (
            np.arange(max(at * _TILE - _OVERLAP, 0), min((at + 1) * _TILE + _OVERLAP, size))
            for at, size in zip(tile, self.grid.shape, strict=True)
        )
        window = rows[:, None] * self.grid.shape[1] + columns
        passable = self.grid.passable[window]
        cells = window[passable]
        height, width = len(rows) + 2 * _OVERLAP, len(columns) + 2 * _OVERLAP
        node = np.full((height, width), -1, np.int32)
        node[_OVERLAP:-_OVERLAP, _OVERLAP:-_OVERLAP][passable] = np.arange(len(cells))
        neighbour = node.ravel()[np.flatnonzero(node >= 0)[:, None] + _MOVES @ np.array([width, 1])]

        per_metre, is_move = self._cost_per_metre(cells), neighbour >= 0
        move_length = self.grid.cell_size * np.hypot(*_MOVES.T)
        weight = (per_metre[:, None] + per_metre[neighbour]) * (move_length / 2)
        # One more node stands for the goal, with an edge to each cell whose cost is known. The 1
        # is there because a sparse graph takes a weight of zero for no edge.
        known, source = np.flatnonzero(self.cost[cells] < np.inf), len(cells)
        graph = csr_matrix(
            (
                np.append(weight[is_move], 1 + self.cost[cells[known]]),
                np.append(neighbour[is_move], known.astype(np.int32)),
                np.cumsum([0, *is_move.sum(axis=1).tolist(), len(known)], dtype=np.int32),
            ),
            shape=(source + 1, source + 1),
        )
        cost, previous = dijkstra(graph, indices=source, return_predecessors=True)
        cheaper = np.flatnonzero(cost[:source] - 1 < self.cost[cells] - 1e-6)
        self.cost[cells[cheaper]] = cost[cheaper] - 1
        self._next[cells[cheaper]] = cells[previous[cheaper]]
        return cells[cheaper]

    def _measure_paths(self) -> Iterator[bool]:
        """Sum the moves of all paths at once, by pointer jumping: twice as far in each round."""
        later, length = self._next, np.zeros(len(self.cost))
        for first in range(0, len(later), 8 * _TILE**2):
            cells = np.arange(first, min(first + 8 * _TILE**2, len(later)))
            length[cells] = np.abs(self.grid.centre(later[cells]) - self.grid.centre(cells))
            yield False
        self._stride = later[later[later[later]]]
        while ((twice := later[later]) != later).any():
            length, later = length + length[later], twice
            yield False
        self.length = length + self.cost[later]


def _last_cells(grid: FloorGrid, goal: complex) -> Ints:
    """Return the cells in which the paths end."""
    if grid.covers(np.array(goal)):
        return grid.passable_cell(np.array([goal]))
    # There are no obstacles outside an open floor's grid, so paths leave by the sides facing the
    # goal.
    border, faces = grid.border_facing(np.array([goal]))
    return border[faces[0]]
