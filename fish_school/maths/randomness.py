"""Random numbers that depend only on the seed, the fish and the step.

numpy's generators are sequential, so what one fish drew would depend on which others share its
array. Hashing a key instead gives a robot the same draws alone in its node as in the simulator,
on every machine and numpy version.
"""

from __future__ import annotations

from zlib import crc32

import numpy as np

from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import direction


def _mix(keys: Ints, values: Ints | int) -> Ints:
    """Fold `values` into `keys` with the SplitMix64 finaliser."""
    steps = np.atleast_1d(values).astype(np.uint64) + np.uint64(1)
    bits = keys + steps * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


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
        return self.vector(name, count).real

    def vector(self, name: str, count: int | None = None) -> Vectors:
        """Draw vectors whose x and y are standard normal, shaped as `uniform` does."""
        radius = np.sqrt(-2 * np.log(self.uniform(f"{name}/radius", count)))
        return radius * direction(self.angle(f"{name}/angle", count))
