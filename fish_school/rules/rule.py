"""The rule interface. Everything is in the shared frame, and a vector is x + iy."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import numpy as np

from fish_school.geometry import Flags, Floats, Ints, Vectors
from fish_school.randomness import Random
from fish_school.settings import SettingError, Settings, setting

RADII = ("repulsion_radius", "orientation_radius", "attraction_radius")


class Zone(IntEnum):
    """The rings around a fish, from the inside out."""

    REPULSION = 0
    ORIENTATION = 1
    ATTRACTION = 2
    BEYOND = 3


@dataclass(frozen=True)
class Fish:
    """The fish that are deciding now. Arrays have one element a fish."""

    heading: Floats
    """Direction of the nose, rad."""
    cruise_speed: float
    """The scenario's `motion.speed`, m/s."""
    random: Random
    """Seeded draws, new at each decision."""


@dataclass(frozen=True)
class Neighbours:
    """Each fish's neighbours, nearest first. Arrays have shape (fish, slots).

    There is always at least one slot. An empty one has infinite distance and zeros elsewhere.
    """

    offset: Vectors
    """From the fish to the neighbour, m."""
    distance: Floats
    """Length of the offset, m."""
    heading: Floats
    """The neighbour's heading, rad."""

    @property
    def present(self) -> Flags:
        """Which slots hold a neighbour."""
        return np.asarray(np.isfinite(self.distance))


@dataclass(frozen=True)
class Rule(Settings, ABC):
    """A zone rule: subclass it as a frozen dataclass, add settings, and write `steer`."""

    repulsion_radius: float = setting(0.635, "outer edge of the repulsion zone", unit="m", above=0)
    orientation_radius: float = setting(1.016, "outer edge of the parallel zone", unit="m", above=0)
    attraction_radius: float = setting(
        1.651, "outer edge of the attraction zone", unit="m", above=0, most=1e6
    )
    neighbours: int = setting(2, "how many of the nearest fish count", least=1)

    @abstractmethod
    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Return the velocity that each fish wants, in m/s in the shared frame."""

    def zone(self, distance: Floats) -> Ints:
        """Return the Zone of each distance (m). An edge belongs to the zone outside it."""
        return np.searchsorted([getattr(self, name) for name in RADII], distance, side="right")

    def check(self) -> None:
        """Refuse radii that are out of order."""
        for inner, outer in pairwise(RADII):
            if getattr(self, inner) > getattr(self, outer):
                raise SettingError(
                    outer,
                    f"radii out of order: {outer} ({getattr(self, outer)}) must be at least "
                    f"{inner} ({getattr(self, inner)})",
                )
