"""A. Barbaro, K. Taylor, P. Trethewey, L. Youseff and B. Birnir (2009): the discrete model."""

from dataclasses import dataclass

import numpy as np

from fish_school.common.settings import setting
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import direction, unit
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, MetricRule, Zone


@dataclass(frozen=True)
class Barbaro(MetricRule):
    """A mean direction, weighted by each neighbour's zone; orientation zone speeds are averaged."""

    orientation_radius: float = 1.6
    attraction_radius: float = 3.3
    self_weight: float = setting(1.0, "weight of the fish's own direction", least=0)
    repulsion_weight: float = setting(2.0, "weight of each fish in the repulsion zone", least=0)
    attraction_weight: float = setting(0.15, "weight of each fish in the attraction zone", least=0)
    random_orientation_weight: bool = setting(
        False,
        "weight the orientation zone by a new standard normal draw at each step, instead of 1",
    )
    angular_noise: float = setting(0.02, "amplitude of uniform heading noise", unit="rad", least=0)
    speed_averaging: bool = setting(
        True, "average speeds with the fish in the orientation zone; false keeps the cruise speed"
    )
    speed_noise: float = setting(0.0, "amplitude of uniform speed noise", unit="m/s", least=0)
    normalise: bool = setting(
        True, "use only the direction of the weighted mean; if false, opposing terms slow the fish"
    )

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Return velocities (m/s) along the weighted mean of each neighbour's vote, with noise."""
        zone = self.zone(neighbours.distance)
        in_orientation_zone = zone == Zone.ORIENTATION.value
        pull = np.array([-self.repulsion_weight, 0, self.attraction_weight, 0])[zone]
        orientation_weight = (
            fish.random.normal("orientation") if self.random_orientation_weight else 1.0
        )
        vote = self.self_weight * fish.direction + (pull * neighbours.towards).sum(axis=1)
        vote += orientation_weight * (in_orientation_zone * neighbours.direction).sum(axis=1)

        aligned_count = in_orientation_zone.sum(axis=1)
        if self.normalise:
            course = unit(vote, fish.direction)
        else:
            weight = (
                self.self_weight
                + np.abs(pull).sum(axis=1)
                + np.abs(orientation_weight) * aligned_count
            )
            course = vote / np.maximum(weight, 1e-300)
        if self.angular_noise:
            course *= direction(self.angular_noise / np.pi * fish.random.angle("heading"))

        speed = np.full(len(course), fish.cruise_speed)
        if self.speed_averaging:
            speed = (fish.speed + (in_orientation_zone * neighbours.speed).sum(axis=1)) / (
                1 + aligned_count
            )
        if self.speed_noise:
            speed = np.abs(speed + self.speed_noise * (2 * fish.random.uniform("speed") - 1))
        return speed * course
