"""Neighbour searches for many point fish.

A search puts the fish in spatial order, and splits them into jobs that need little memory. A job
yields blocks that fit the processor's cache: some fish, with their neighbours.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.rules.neighbours import Neighbours
from fish_school.scenario.model import Scenario
from fish_school.sim.point_fish.state import FishState
from fish_school.sim.point_fish.strips import Strips

_PAIRS_PER_BLOCK = 24_000
_CANDIDATES_PER_JOB = 300_000
_MANY_FISH = 5000
_FEW_SLOTS = 8


class NeighbourSearch:
    """The base of the searches. It sorts fish into strips `height` (m) high, and then by x."""

    def __init__(self, scenario: Scenario, fish: FishState, deciding: Flags, height: float) -> None:
        school = fish.number // scenario.count if fish.number.max() >= scenario.count else None
        self._strips = Strips(fish.position, school, height)
        order = self._strips.order
        self.fish = fish.at(order)
        self.rows = np.flatnonzero(deciding[order])
        """The indices of the fish to be stepped. The others are ghosts or periodic images."""
        self._directions = np.append(self.fish.direction, 0)
        self._speeds = np.append(self.fish.speed, 0)

    @cached_property
    def _headings(self) -> Floats:
        return np.angle(self._directions)

    def jobs(self) -> list[slice]:
        """Split `rows` into jobs."""
        raise NotImplementedError

    def blocks(self, job: slice) -> Iterator[tuple[Ints, Neighbours]]:
        """Yield indices into `rows`, with the neighbours of those fish."""
        raise NotImplementedError

    def _neighbours(self, offset: Vectors, distance: Floats, index: Ints) -> Neighbours:
        return _Found(offset, distance, index, self._directions, self._speeds, self)


@dataclass(frozen=True)
class _Found(Neighbours):
    """Neighbours whose headings are computed once for each fish, and not for each pair."""

    _search: NeighbourSearch

    @cached_property
    def heading(self) -> Floats:
        return self._search._headings.take(self._index.T).T


class StripSearch(NeighbourSearch):
    """Finds all fish within sight, from three runs of the order: own strip, above and below."""

    def __init__(self, scenario: Scenario, fish: FishState, deciding: Flags) -> None:
        self._sight = scenario.rule.sight
        super().__init__(scenario, fish, deciding, self._sight)
        self._first, self._last = self._strips.runs()

    def jobs(self) -> list[slice]:
        """Split `rows` into jobs of similar size, estimated from a sample's candidate counts."""
        stride = 16
        first, last = self._runs(self.rows[::stride])
        work = np.cumsum((last - first).sum(axis=1)) * stride // _CANDIDATES_PER_JOB
        cuts = [0, *(np.flatnonzero(np.diff(work)) + 1) * stride, len(self.rows)]
        return [slice(*ends) for ends in pairwise(cuts) if ends[0] < ends[1]]

    def blocks(self, job: slice) -> Iterator[tuple[Ints, Neighbours]]:
        """Yield blocks of fish with similar neighbour counts, so that few slots are empty."""
        rows, position = self.rows[job], self.fish.position
        found, starts, counts = self._in_sight(rows)
        order = np.argsort(counts.astype(np.uint16 if counts.max() < 2**16 else int), kind="stable")
        load = np.cumsum(counts[order] + 1) // _PAIRS_PER_BLOCK
        for block in np.split(order, np.flatnonzero(np.diff(load)) + 1):
            # Built slot by slot and transposed, which makes a rule's sums over slots fast.
            slot = np.arange(max(counts[block[-1]], 1))[:, None]
            index = found.take(starts[block] + slot, mode="clip")
            offset = position.take(index, mode="clip")
            offset -= position[rows[block]]
            distance = np.sqrt(_squared(offset))
            tail = slice(counts[block[0]], None)  # the slots that not all these fish fill
            _clear(offset[tail], distance[tail], index[tail], slot[tail] >= counts[block])
            yield job.start + block, self._neighbours(offset.T, distance.T, index.T)

    def _runs(self, rows: Ints) -> tuple[Ints, Ints]:
        """Return where each fish's three runs of candidates begin and end, shaped (rows, 3)."""
        return self._first.take(rows, axis=0), self._last.take(rows, axis=0)

    def _in_sight(self, rows: Ints) -> tuple[Ints, Ints, Ints]:
        """Return all neighbours' indices concatenated, and each fish's start and count in them."""
        first, last = self._runs(rows)
        lengths = (last - first).ravel()
        ends = np.cumsum(lengths)
        starts = ends[::3] - lengths[::3]
        candidate = np.repeat(last.ravel() - ends, lengths)
        candidate += np.arange(ends[-1])
        squares = self.fish.position.take(candidate, mode="clip").view(float)  # x, y, x, y...
        squares -= np.repeat(self.fish.position[rows], ends[2::3] - starts).view(float)
        squares *= squares
        seen = squares[::2] + squares[1::2] < self._sight**2
        seen[ends[1::3] - (last[:, 1] - rows)] = False  # itself
        counts = np.add.reduceat(seen, starts, dtype=np.int32)
        found = candidate.take(np.flatnonzero(seen)) if counts.any() else np.zeros(1, int)
        return found, np.cumsum(counts) - counts, counts


class NearestSearch(NeighbourSearch):
    """Finds the k nearest fish: from the strips where that is provably exact, else by KD-tree."""

    def __init__(self, scenario: Scenario, fish: FishState, deciding: Flags) -> None:
        from scipy.spatial import KDTree

        rule = scenario.rule
        super().__init__(scenario, fish, deciding, rule.attraction_radius)
        self._world = scenario.world
        self._count = max(1, min(rule.slots or scenario.count, scenario.count - 1))
        position, school = self.fish.position, self.fish.number // scenario.count
        box = list(scenario.world.torus or (0, 0))
        points = [position.real, position.imag]
        # Schools are stacked along a third axis, further apart than any two fish of one school.
        gap = 2 * (np.ptp(position.real) + np.ptp(position.imag) + 1)
        if school.any():
            points, box = [*points, school * gap], [*box, 0]
        self._bound = min(rule.sight, 0.75 * gap)
        self._tree = KDTree(
            np.column_stack(points), boxsize=box if any(box) else None, balanced_tree=False
        )
        # Guessing pays only for a few slots of many fish, at a density that suits the strips.
        self._guessing = (
            len(self.rows) >= _MANY_FISH
            and self._count <= _FEW_SLOTS
            and self._guess(self.rows[:: len(self.rows) // 100 + 1])[2].mean() > 0.5
        )

    def jobs(self) -> list[slice]:
        """Split `rows` into blocks."""
        size = max(1, _PAIRS_PER_BLOCK // self._count)
        return [slice(start, start + size) for start in range(0, len(self.rows), size)]

    def blocks(self, job: slice) -> Iterator[tuple[Ints, Neighbours]]:
        """Yield the job as one block."""
        rows = self.rows[job]
        if self._guessing:
            index, distance, sure = self._guess(rows)
            index[~sure], distance[~sure] = self._query_tree(rows[~sure])
        else:
            index, distance = self._query_tree(rows)
        # numpy is slow along very short rows, unless they are stored slot by slot.
        stored = np.asfortranarray if self._count < 4 else np.ascontiguousarray
        index, distance = stored(index), stored(distance)
        position = self.fish.position
        found = position[np.minimum(index, len(position) - 1)]
        offset = self._world.shortest(found - position[rows, None])
        _clear(offset, distance, index, distance == np.inf)
        yield job.start + np.arange(len(rows)), self._neighbours(offset, distance, index)

    def _guess(self, rows: Ints) -> tuple[Ints, Floats, Flags]:
        """Return the likely neighbours, their distances, and for which fish these are exact."""
        index, sure_within = self._strips.nearest(rows, self._count)
        position = self.fish.position[rows]
        offset = self.fish.position[index] - position[:, None]
        distance = np.sqrt(_squared(offset))
        furthest = distance[:, -1]
        sure = furthest < np.minimum(sure_within, self._bound)
        if torus := self._world.torus:  # the strips do not wrap
            for along, size in zip((position.real, position.imag), torus, strict=True):
                sure &= furthest < np.minimum(along, size - along)
        return index, distance, sure

    def _query_tree(self, rows: Ints) -> tuple[Ints, Floats]:
        distance, index = self._tree.query(
            self._tree.data[rows], self._count + 1, distance_upper_bound=self._bound
        )
        # A fish finds itself first, unless another is on the very same spot.
        return np.where(index[:, 1:] == rows[:, None], index[:, :1], index[:, 1:]), distance[:, 1:]


def search(scenario: Scenario, own: FishState, ghosts: FishState | None = None) -> NeighbourSearch:
    """Prepare the search that suits the rule. `ghosts` are seen, but stepped on other ranks."""
    rule, torus = scenario.rule, scenario.world.torus
    fish = own if ghosts is None else FishState.join([own, ghosts])
    limited = rule.slots > 0 or rule.sight >= (min(torus) / 2 if torus else np.inf)
    if torus and not limited:
        fish = _with_images(fish, torus, rule.sight)
    deciding = np.arange(len(fish.number)) < len(own.number)
    return (NearestSearch if limited else StripSearch)(scenario, fish, deciding)


def _clear(offset: Vectors, distance: Floats, index: Ints, empty: Flags) -> None:
    if empty.any():
        offset[empty], distance[empty], index[empty] = 0, np.inf, -1


def _squared(vectors: Vectors) -> Floats:
    squares = vectors.real**2
    squares += vectors.imag**2
    return squares


def _with_images(fish: FishState, torus: tuple[float, float], sight: float) -> FishState:
    """Add copies of the fish near each edge beyond the opposite one, so that nothing need wrap."""
    images = fish.at(slice(0))
    for size, axis, part in [(torus[0], 1, np.real), (torus[1], 1j, np.imag)]:
        for source in (fish, images):
            along = part(source.position)
            near = source.at(np.flatnonzero((along < sight) | (along >= size - sight)))
            shift = np.where(part(near.position) < sight, size, -size) * axis
            images = FishState.join([images, near._replace(position=near.position + shift)])
    return FishState.join([fish, images])
