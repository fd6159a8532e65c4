"""Bhooshan's zones, mixed so that a school of any size holds together."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fish_school.common.settings import SettingError, setting
from fish_school.maths.arrays import Flags, Vectors, clip
from fish_school.maths.geometry import unit
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, Rule

_MAX_CHECKED_BETWEEN = 8
_SPEEDS = (0.5, 1.5)  # in cruise speeds


@dataclass(frozen=True)
class Cohesive(Rule):
    """Align with all in sight, and keep each direct neighbour in the orientation zone."""

    neighbours: int = setting(0, "how many of the nearest fish count; 0 is 64", least=0, most=10**6)
    sight_radius: float | None = setting(
        None,
        "peers further off are ignored; from one to two attraction radii, by default two",
        unit="m",
        above=0,
    )
    repulsion: float = setting(2.0, "push of a peer that is too close, in cruise speeds", least=0)
    attraction: float = setting(0.5, "pull of a direct neighbour at the attraction radius", least=0)
    gathering: float = setting(
        0.05, "pull of the middle of those in sight, if that is one attraction radius away", least=0
    )

    heeds_goal: ClassVar[bool] = True

    @property
    def sight(self) -> float:
        """The sight radius, m."""
        return self.sight_radius or 2 * self.attraction_radius

    @property
    def slots(self) -> int:
        """Any limit at all sorts the neighbours by distance, which `direct_neighbours` needs."""
        return self.neighbours or 64

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Add the pushes and pulls to the common velocity, so that speed mends gaps too."""
        course = unit(fish.direction + neighbours.direction.sum(axis=1), fish.direction)
        course = unit(course + fish.goal_pull, course)
        # Both begin inside the orientation zone, so that any error that is left stays within it.
        margin = (self.orientation_radius - self.repulsion_radius) / 4
        near, far = self.repulsion_radius + margin, self.orientation_radius - margin
        distance = np.minimum(neighbours.distance, self.sight)
        push = self.repulsion * np.maximum(1 - distance / near, 0)
        pull = self.attraction * np.maximum(distance - far, 0) / (self.attraction_radius - far)
        correction = ((pull * direct_neighbours(neighbours) - push) * neighbours.towards).sum(
            axis=1
        )
        middle = neighbours.offset.sum(axis=1) / (1 + neighbours.present.sum(axis=1))
        # Obstacles on the way to a goal comb the school into a file, so those who lead gather more.
        gathering = self.gathering * np.where(fish.goal_pull != 0, 3, 1)
        velocity = course + correction + gathering * middle / self.attraction_radius
        speed = fish.cruise_speed * clip(np.abs(velocity), *_SPEEDS)
        return speed * unit(velocity, course)

    def check(self) -> None:
        """Refuse zones without width, and a sight that is not local."""
        super().check()
        if not self.repulsion_radius < self.orientation_radius:
            raise SettingError("orientation_radius", "must be above repulsion_radius")
        if not self.attraction_radius <= self.sight <= 2 * self.attraction_radius:
            raise SettingError("sight_radius", "must be from one to two attraction radii")


def direct_neighbours(neighbours: Neighbours) -> Flags:
    """Return the neighbours with no fish between: none that is nearer to both of the pair.

    These are the relative neighbourhood graph, which joins whatever is joined by sight. Unlike
    the k nearest, they reach across a gap between two clusters. Only the nearest few are asked.
    """
    offset, distance = neighbours.offset, neighbours.distance
    # Shaped (fish that are asked, fish, slots).
    between, to_it = (table.T[:_MAX_CHECKED_BETWEEN, :, None] for table in (offset, distance))
    is_between = np.maximum(to_it, np.abs(offset - between)) < distance
    return neighbours.present & ~is_between.any(axis=0)
