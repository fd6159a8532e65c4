"""Three zones, each reduced to one unit vector, and a weighted mean of them."""

from dataclasses import dataclass

import numpy as np

from fish_school.common.settings import setting
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import unit
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, MetricRule, Zone


@dataclass(frozen=True)
class WeightedZones(MetricRule):
    """A weighted mean of a fish's own direction and one direction from each zone, with noise."""

    orientation_radius: float = 1.6
    attraction_radius: float = 3.3
    self_weight: float = setting(1.0, "weight of the fish's own direction", least=0)
    repulsion_weight: float = setting(
        1.0, "weight of the direction away from the repulsion zone's fish", least=0
    )
    orientation_weight: float = setting(
        1.0, "weight of the mean heading of the orientation zone's fish", least=0
    )
    attraction_weight: float = setting(
        0.25, "weight of the direction to the attraction zone's fish", least=0
    )
    velocity_noise: float = setting(
        0.005,
        "standard deviation of velocity noise in x and y at each step, in cruise speeds",
        least=0,
    )
    position_noise: float = setting(
        0.0,
        "point fish only: standard deviation of position noise in x and y at each step",
        unit="m",
        least=0,
    )
    max_speed_ratio: float = setting(
        1.5, "a fish faster than this many cruise speeds is reset to the cruise speed", least=1
    )

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Keep the speed, take the new direction, and add the noise. An empty zone adds nothing."""
        zone = self.zone(neighbours.distance)

        def mean_direction(vectors: Vectors, ring: Zone) -> Vectors:
            return unit((vectors * (zone == ring.value)).sum(axis=1))

        wanted = (
            self.self_weight * fish.direction
            - self.repulsion_weight * mean_direction(neighbours.offset, Zone.REPULSION)
            + self.orientation_weight * mean_direction(neighbours.direction, Zone.ORIENTATION)
            + self.attraction_weight * mean_direction(neighbours.offset, Zone.ATTRACTION)
        )
        velocity = fish.speed * unit(wanted, fish.direction)
        if self.velocity_noise:
            velocity += self.velocity_noise * fish.cruise_speed * fish.random.vector("velocity")
        too_fast = np.abs(velocity) > self.max_speed_ratio * fish.cruise_speed
        velocity[too_fast] = fish.cruise_speed * unit(velocity[too_fast])
        return velocity

    def drift(self, fish: Fish) -> Vectors | None:
        """Return the position noise, m."""
        return self.position_noise * fish.random.vector("position") if self.position_noise else None
