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
_SPEED_RANGE = (0.5, 1.5)  # in cruise speeds


@dataclass(frozen=True)
class Cohesive(Rule):
    """Align with all in sight, and keep each direct neighbour in the orientation zone."""

    neighbours: int = setting(
        0, "number of nearest fish taken as neighbours; 0 means 64", least=0, most=10**6
    )
    sight_radius: float | None = setting(
        None,
        "more distant peers are ignored; from 1 to 2 times `attraction_radius`, by default 2 times",
        unit="m",
        above=0,
    )
    repulsion: float = setting(
        2.0, "repulsion from a peer at zero distance, in cruise speeds", least=0
    )
    attraction: float = setting(
        0.5, "attraction to a direct neighbour at the attraction radius, in cruise speeds", least=0
    )
    gathering: float = setting(
        0.05,
        "attraction to the centroid of the fish in sight, in cruise speeds per attraction radius",
        least=0,
    )

    heeds_goal: ClassVar[bool] = True

    @property
    def sight(self) -> float:
        """The sight radius, m."""
        return self.sight_radius or 2 * self.attraction_radius

    @property
    def slots(self) -> int:
        """The neighbour limit. Never 0: a limit sorts by distance, as `direct_neighbours` needs."""
        return self.neighbours or 64

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Add repulsion and attraction to the mean direction, so that speed also closes gaps."""
        course = unit(fish.direction + neighbours.direction.sum(axis=1), fish.direction)
        course = unit(course + fish.goal_pull, course)
        # Push and pull begin inside the orientation zone, so that residual errors stay within it.
        margin = (self.orientation_radius - self.repulsion_radius) / 4
        near, far = self.repulsion_radius + margin, self.orientation_radius - margin
        distance = np.minimum(neighbours.distance, self.sight)
        push = self.repulsion * np.maximum(1 - distance / near, 0)
        pull = self.attraction * np.maximum(distance - far, 0) / (self.attraction_radius - far)
        correction = ((pull * direct_neighbours(neighbours) - push) * neighbours.towards).sum(
            axis=1
        )
        centroid = neighbours.offset.sum(axis=1) / (1 + neighbours.present.sum(axis=1))
        # Obstacles before a goal stretch the school into a file, so informed fish gather harder.
        gathering = self.gathering * np.where(fish.goal_pull != 0, 3, 1)
        velocity = course + correction + gathering * centroid / self.attraction_radius
        speed = fish.cruise_speed * clip(np.abs(velocity), *_SPEED_RANGE)
        return speed * unit(velocity, course)

    def check(self) -> None:
        """Reject an orientation zone of zero width, and a sight radius that is out of range."""
        super().check()
        if not self.repulsion_radius < self.orientation_radius:
            raise SettingError("orientation_radius", "must be above repulsion_radius")
        if not self.attraction_radius <= self.sight <= 2 * self.attraction_radius:
            raise SettingError("sight_radius", "must be from one to two attraction radii")


def direct_neighbours(neighbours: Neighbours) -> Flags:
    """Return the neighbours with no fish between: none that is nearer to both of the pair.

    These are the edges of the relative neighbourhood graph, which is connected whenever the graph
    of fish in sight is. Unlike the k nearest, they bridge a gap between two clusters. Only the
    nearest few neighbours are tested as lying between.
    """
    offset, distance = neighbours.offset, neighbours.distance
    # Shaped (neighbours tested as lying between, fish, slots).
    between, to_between = (table.T[:_MAX_CHECKED_BETWEEN, :, None] for table in (offset, distance))
    is_between = np.maximum(to_between, np.abs(offset - between)) < distance
    return neighbours.present & ~is_between.any(axis=0)
