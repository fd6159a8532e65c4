"""D. Ebert and M. Jordan, SYNC or Swim: a force model with distance-weighted alignment."""

import math
from dataclasses import dataclass, field

import numpy as np

from fish_school.common.settings import setting
from fish_school.maths.arrays import Vectors
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import RADII, Fish, MetricRule


@dataclass(frozen=True)
class Sync(MetricRule):
    """Forces: attraction as 1/d, repulsion as 1/d^3, and alignment weighted by 1/d."""

    # The rule has no zones. These radii follow from the force, for start poses, groups and plots.
    repulsion_radius: float = field(init=False)
    orientation_radius: float = field(init=False)
    attraction_radius: float = field(init=False)

    sight_radius: float = setting(
        3.0, "more distant fish exert no force", unit="m", above=0, most=1e6
    )
    attraction_weight: float = setting(
        0.05, "W_A, the weight of attraction and repulsion together", least=0
    )
    alignment_weight: float = setting(0.3, "W_D, the weight of the neighbours' velocities", least=0)
    attraction_coefficient: float = setting(1.0, "C_A, the strength of attraction", above=0)
    repulsion_coefficient: float = setting(
        1.44,
        "C_R, the strength of repulsion; it balances attraction at a distance of sqrt(C_R / C_A)",
        above=0,
    )
    max_speed_ratio: float = setting(
        1.0,
        "speed limit, in cruise speeds; without one, alignment would accelerate without bound",
        above=0,
    )

    def check(self) -> None:
        """Derive the radii. The orientation zone spans the equilibrium, up to peak attraction."""
        ideal = math.sqrt(self.repulsion_coefficient / self.attraction_coefficient)
        for name, radius in zip(RADII, (0.75 * ideal, math.sqrt(3) * ideal, math.inf), strict=True):
            object.__setattr__(self, name, min(radius, self.sight_radius))

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Accelerate for one step. Fish on the very same spot exert no force."""
        inverse = 1 / np.where(neighbours.distance > 1e-9, neighbours.distance, np.inf)
        spring = self.attraction_coefficient - self.repulsion_coefficient * inverse**2
        force = self.attraction_weight * spring * inverse**2 * neighbours.offset
        force += self.alignment_weight * inverse * neighbours.speed * neighbours.direction
        velocity = fish.velocity + force.sum(axis=1) * fish.dt
        top = self.max_speed_ratio * fish.cruise_speed
        return velocity * (top / np.maximum(np.abs(velocity), top))
