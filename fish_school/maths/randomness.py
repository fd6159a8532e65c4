"""Random numbers that depend only on the seed, the fish and the step.

numpy's generators are sequential, so what one fish drew would depend on which others share its
array. Hashing a key instead gives a robot the same draws alone in its node as in the simulator,
on every machine and numpy version.
"""

from __future__ import annotations

from functools import cached_property
from zlib import crc32

import numpy as np

from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import direction

_GAMMA = 0x9E3779B97F4A7C15
_SHIFTS = np.uint64(30), np.uint64(27), np.uint64(31)
_FACTORS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def _mix(keys: Ints, values: Ints | int) -> Ints:
    """Fold `values` into `keys` with the SplitMix64 finaliser."""
    bits: Ints
    if isinstance(values, int):
        bits = keys + np.array([(values + 1) * _GAMMA % 2**64], np.uint64)
    else:
        bits = keys + (np.atleast_1d(values).astype(np.uint64) + np.uint64(1)) * np.uint64(_GAMMA)
    bits ^= bits >> _SHIFTS[0]
    bits *= _FACTORS[0]
    bits ^= bits >> _SHIFTS[1]
    bits *= _FACTORS[1]
    bits ^= bits >> _SHIFTS[2]
    return bits


class Random:
    """One stream of random numbers for each fish.

    A draw has a name. The same name gives the same numbers within one step, and other names
    give independent ones.
    """

    def __init__(self, keys: Ints) -> None:
        self._keys = keys

    @classmethod
    def seeded(cls, seeds: Ints, identities: Ints) -> Random:
        """Make a stream for each pair of a seed and a fish's identity."""
        return cls(_mix(_mix(np.zeros(1, np.uint64), seeds), identities))

    def of(self, rows: Ints | slice) -> Random:
        """Return the streams of some of the fish."""
        return Random(self._keys[rows])

    def at(self, step: Ints | int) -> Random:
        """Return the streams for one step."""
        return Random(_mix(self._keys, step))

    def uniform(self, name: str, count: int | None = None) -> Floats:
        """Draw from (0, 1): one number a fish, or `count` of them as shape (fish, count)."""
        keys = _mix(self._keys, crc32(name.encode()))
        if count is not None:
            keys = _mix(keys[:, None], np.arange(count))
        return ((keys >> np.uint64(12)) + 0.5) / 2.0**52

    def angle(self, name: str, count: int | None = None) -> Floats:
        """Draw angles evenly from (-pi, pi), shaped as `uniform` does."""
        return np.pi * (2 * self.uniform(name, count) - 1)

    def normal(self, name: str, count: int | None = None) -> Floats:
        """Draw from the standard normal distribution, shaped as `uniform` does."""
        radius, angle = self._box_muller(name, count)
        return radius * np.cos(angle)

    def vector(self, name: str, count: int | None = None) -> Vectors:
        """Draw vectors whose x and y are standard normal, shaped as `uniform` does."""
        radius, angle = self._box_muller(name, count)
        return radius * direction(angle)

    def _box_muller(self, name: str, count: int | None) -> tuple[Floats, Floats]:
        radius = np.sqrt(-2 * np.log(self.uniform(f"{name}/radius", count)))
        return radius, self.angle(f"{name}/angle", count)


class Traits:
    """Each fish's random streams that are constant over a run, with the normal draws cached."""

    def __init__(self, streams: Random) -> None:
        self.streams = streams
        self._names: list[str] = []
        self._table: Floats = np.empty((len(streams._keys), 0))

    def of(self, rows: Ints) -> Random:
        """Return the streams of some of the fish."""
        return _SomeTraits(self, rows)

    def normal(self, name: str) -> Floats:
        """Return every fish's standard normal draw of this name."""
        if name not in self._names:
            self._names.append(name)
            # A fish's draws are contiguous, so that one memory read fetches them all.
            self._table = np.column_stack([self._table, self.streams.normal(name)])
        return self._table[:, self._names.index(name)]


class _SomeTraits(Random):
    def __init__(self, traits: Traits, rows: Ints) -> None:
        self._traits, self._rows = traits, rows

    @cached_property
    def _keys(self) -> Ints:  # type: ignore[override]
        return self._traits.streams._keys.take(self._rows)

    def of(self, rows: Ints | slice) -> Random:
        return _SomeTraits(self._traits, self._rows[rows])

    def normal(self, name: str, count: int | None = None) -> Floats:
        if count is None:
            return self._traits.normal(name)[self._rows]
        return super().normal(name, count)
