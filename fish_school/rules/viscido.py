"""The force model of Viscido et al. (2005), as Naterop, Petrides and Prasad (2013) give it."""

from dataclasses import dataclass

import numpy as np

from fish_school.common.settings import SettingError, setting
from fish_school.maths.arrays import Floats, Vectors
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, Rule


@dataclass(frozen=True)
class Viscido(Rule):
    """A piecewise linear force from the nearest neighbours, a random force, and drag."""

    repulsion_radius: float = setting(
        1.3, "distance at which repulsion falls to zero", unit="m", above=0
    )
    orientation_radius: float = setting(
        1.3, "distance at which attraction begins", unit="m", above=0
    )
    attraction_radius: float = setting(
        2.6, "distance at which attraction reaches its maximum", unit="m", most=1e6
    )
    neighbours: int = 3
    sight_radius: float = setting(5.0, "more distant fish exert no force", unit="m", most=1e6)
    max_force: float = setting(
        0.04, "maximum force from one neighbour, per unit mass", unit="m/s^2", above=0
    )
    random_force: float = setting(
        0.02, "standard deviation of a random force, as a fraction of `max_force`", least=0
    )
    drag: float = setting(0.3, "rate at which drag relaxes a fish's speed", unit="1/s", least=0)
    swims: bool = setting(True, "drag relaxes the speed to the cruise speed; if false, to zero")
    as_printed: bool = setting(False, "use Naterop's equation (16) with its misprints")

    @property
    def sight(self) -> float:
        """The sight radius, m."""
        return self.sight_radius

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Relax the speed for one step, and accelerate."""
        force = (self._pull(neighbours.distance) * neighbours.towards).sum(axis=1)
        force += self.random_force * fish.random.vector("force")
        relaxed = fish.cruise_speed * self.swims
        speed = relaxed + (fish.speed - relaxed) * np.exp(-self.drag * fish.dt)
        return speed * fish.direction + self.max_force * force * fish.dt

    def _pull(self, distance: Floats) -> Floats:
        """Return the force towards a neighbour, as a fraction of `max_force`."""
        near, rest, far = self.repulsion_radius, self.orientation_radius, self.attraction_radius
        repulsion = distance / (far if self.as_printed else near) - 1
        attraction = (distance - (far if self.as_printed else rest)) / (far - rest)
        zones = [distance < near, distance < rest, distance < far]
        return np.select(zones, [repulsion, 0.0, attraction], 1.0)

    def check(self) -> None:
        """Refuse radii that leave the force no slope, or that lie out of sight."""
        super().check()
        if not self.orientation_radius < self.attraction_radius <= self.sight_radius:
            problem = "must be above orientation_radius, and at most sight_radius"
            raise SettingError("attraction_radius", f"radii out of order: {problem}")
