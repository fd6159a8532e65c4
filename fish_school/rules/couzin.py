"""Couzin et al. (2002) in the plane, as L. Naterop, I. Petrides and N. Prasad (2013) give it."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fish_school.common.settings import setting
from fish_school.maths.arrays import Floats, Vectors, clip
from fish_school.maths.geometry import direction, unit
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import RADII, Fish, MetricRule

_MAX_DEVIATIONS = 3


@dataclass(frozen=True)
class Couzin(MetricRule):
    """Repulsion comes first; otherwise align and approach, within a limit on the turn rate."""

    orientation_radius: float = 3.0
    attraction_radius: float = 4.5
    turn_limit_deg: float = setting(50.0, "maximum turn rate", unit="deg/s", above=0)
    variation: float = setting(
        0.002,
        "standard deviation between fish of the radii, turn limit and speed, each in its own unit",
        least=0,
        most=1e3,
    )

    heeds_goal: ClassVar[bool] = True

    @property
    def sight(self) -> float:
        """The widest attraction radius that a fish can have, m."""
        return self.attraction_radius + _MAX_DEVIATIONS * self.variation

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Turn towards the desired direction, which for an informed fish is biased to the goal."""
        repelling, aligning, seen = (
            neighbours.distance < self._individual_value(fish, name, getattr(self, name))[:, None]
            for name in RADII
        )
        unrepelled = np.logical_not(repelling.any(axis=1, keepdims=True))
        votes = (repelling | (unrepelled & seen & ~aligning)) * neighbours.towards
        votes += (unrepelled & aligning) * neighbours.direction
        wanted = unit(np.where(unrepelled[:, 0], 1, -1) * votes.sum(axis=1), fish.direction)
        turn = np.angle(unit(wanted + fish.goal_pull, fish.direction) * fish.direction.conj())
        limit = np.radians(self._individual_value(fish, "turn", self.turn_limit_deg)) * fish.dt
        speed = self._individual_value(fish, "speed", fish.cruise_speed)
        return speed * fish.direction * direction(np.clip(turn, -limit, limit))

    def _individual_value(self, fish: Fish, trait: str, mean: float) -> Floats:
        deviation = clip(fish.traits.normal(trait), -_MAX_DEVIATIONS, _MAX_DEVIATIONS)
        return np.maximum(mean + self.variation * deviation, 0)
