"""The rule interface. Everything is in the shared frame, and a vector is x + iy."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import pairwise
from typing import ClassVar

import numpy as np

from fish_school.common.settings import SettingError, Settings, setting
from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.randomness import Random
from fish_school.rules.neighbours import Neighbours

RADII = ("repulsion_radius", "orientation_radius", "attraction_radius")


class Zone(IntEnum):
    """The rings around a fish, from the inside out."""

    REPULSION = 0
    ORIENTATION = 1
    ATTRACTION = 2
    BEYOND = 3


@dataclass(frozen=True)
class Fish:
    """The fish that are deciding now. Arrays have one element per fish."""

    direction: Vectors
    """The unit vector along the fish's heading."""
    speed: Floats
    """The speed that the rule last asked for, m/s; at first the cruise speed."""
    cruise_speed: float
    """The scenario's `motion.speed`, m/s."""
    dt: float
    """The time until the next decision, s."""
    random: Random
    """Seeded draws, new at each decision."""
    traits: Random
    """Seeded draws that stay the same for a fish's whole life."""
    goal_pull: Vectors
    """A vector towards the goal, of length `goal.weight`; zero for an uninformed fish."""

    @cached_property
    def heading(self) -> Floats:
        """The direction as an angle, rad."""
        return np.angle(self.direction)

    @property
    def velocity(self) -> Vectors:
        """Speed and direction together, m/s."""
        return self.speed * self.direction


@dataclass(frozen=True)
class Rule(Settings, ABC):
    """A zone rule: subclass it as a frozen dataclass, add settings, and write `steer`."""

    repulsion_radius: float = setting(0.635, "outer edge of the repulsion zone", unit="m", least=0)
    orientation_radius: float = setting(
        1.016, "outer edge of the orientation zone", unit="m", least=0
    )
    attraction_radius: float = setting(
        1.651, "outer edge of the attraction zone", unit="m", above=0, most=1e6
    )
    neighbours: int = setting(
        2, "number of nearest fish taken as neighbours; 0 means all", least=0, most=10**6
    )

    heeds_goal: ClassVar[bool] = False
    """Whether `steer` uses `fish.goal_pull` itself. If not, the pull is added to its result."""

    @abstractmethod
    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Return the velocity that each fish wants, in m/s in the shared frame."""

    @property
    def sight(self) -> float:
        """The sight radius (m). A fish at this distance or further is not a neighbour."""
        return math.inf

    @property
    def slots(self) -> int:
        """How many of the nearest fish in sight `steer` gets; 0 is all."""
        return self.neighbours

    def drift(self, fish: Fish) -> Vectors | None:
        """Return an extra displacement (m) for this step, or None. Only point fish apply it."""
        return None

    def zone(self, distance: Floats) -> Ints:
        """Return the Zone of each distance (m). An edge belongs to the zone outside it."""
        first, second, third = ((distance >= getattr(self, name)).view(np.int8) for name in RADII)
        return first + second + third

    def check(self) -> None:
        """Refuse radii that are out of order."""
        for inner, outer in pairwise(RADII):
            if getattr(self, inner) > getattr(self, outer):
                raise SettingError(
                    outer,
                    f"radii out of order: {outer} ({getattr(self, outer)}) must be at least "
                    f"{inner} ({getattr(self, inner)}), in m",
                )


@dataclass(frozen=True)
class MetricRule(Rule):
    """A rule whose neighbours are, by default, all the fish within the attraction radius."""

    neighbours: int = 0

    @property
    def sight(self) -> float:
        """The attraction radius, m."""
        return self.attraction_radius
