"""The models of Huth and Wissel (1992) and of Aoki (1982), as Bhooshan's report describes them."""

import math
from dataclasses import dataclass

import numpy as np

from fish_school.common.settings import setting
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.maths.geometry import direction
from fish_school.rules.bhooshan import influence_turns
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, MetricRule
from fish_school.rules.slots import first, rank


@dataclass(frozen=True)
class HuthWissel(MetricRule):
    """Averaging: the mean of the visible neighbours' turns, with noise in turn and speed."""

    orientation_radius: float = 2.5
    attraction_radius: float = 6.35
    neighbours: int = 4
    dead_angle_deg: float = setting(
        30.0, "half-angle of the blind sector behind a fish", unit="deg", least=0, most=180
    )
    turn_noise_deg: float = setting(
        15.0, "standard deviation of the noise on each turn", unit="deg", least=0
    )
    speed_shape: int = setting(
        4,
        "shape parameter of the Gamma distribution of speeds; 0 gives a constant speed",
        least=0,
        most=100,
    )

    @property
    def slots(self) -> int:
        """No limit, because the nearest fish may be in the dead angle."""
        return 0

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Turn by the mixed turn plus Gaussian noise. A fish that sees nobody turns at random."""
        selected = self._visible(fish, neighbours)
        if 0 < self.neighbours < selected.shape[1]:
            selected = first(neighbours.distance, selected, self.neighbours)
        turns = influence_turns(fish, neighbours, self.zone(neighbours.distance), selected)
        turn = self.mix(fish, neighbours, turns, selected)
        turn += np.radians(self.turn_noise_deg) * fish.random.normal("turn")
        if (alone := ~selected.any(axis=1)).any():
            turn[alone] = fish.random.angle("alone")[alone]
        return self._speed(fish) * fish.direction * direction(turn)

    def mix(self, fish: Fish, neighbours: Neighbours, turns: Floats, selected: Flags) -> Floats:
        """Combine the turns (rad) that each fish's selected neighbours cause into one."""
        return turns.sum(axis=1) / np.maximum(selected.sum(axis=1), 1)

    def _visible(self, fish: Fish, neighbours: Neighbours) -> Flags:
        """Return the neighbours outside the dead angle."""
        widest = math.radians(180 - self.dead_angle_deg)
        ahead = (neighbours.offset * fish.direction.conj()[:, None]).real
        margin = ahead - math.cos(widest) * neighbours.distance
        visible = margin > 0
        # Bearings are costly, so compute them only if a neighbour lies exactly on the edge.
        if (on_edge := np.abs(margin) < 1e-9 * self.sight).any():
            visible = np.where(on_edge, _bearing(fish, neighbours) <= widest, visible)
        return visible & neighbours.present

    def _speed(self, fish: Fish) -> Floats | float:
        if not self.speed_shape:
            return fish.cruise_speed
        # A sum of exponential draws has the Gamma distribution; their mean is one.
        draws = -np.log(fish.random.uniform("speed", self.speed_shape))
        return fish.cruise_speed * draws.mean(axis=1)


@dataclass(frozen=True)
class Aoki(HuthWissel):
    """Deciding: follow one neighbour, more likely one in front, with noise in turn and speed."""

    def mix(self, fish: Fish, neighbours: Neighbours, turns: Floats, selected: Flags) -> Floats:
        """Pick one neighbour's turn. The probability halves with each rank from straight ahead."""
        # A geometric draw, cut off at the number of neighbours.
        share = fish.random.uniform("choice") * (1 - 0.5 ** selected.sum(axis=1))
        chosen = (
            rank(_bearing(fish, neighbours), selected) == np.floor(-np.log2(1 - share))[:, None]
        )
        return (turns * chosen).sum(axis=1)


def _bearing(fish: Fish, neighbours: Neighbours) -> Floats:
    """Return how far each neighbour is from straight ahead, to either side, in rad."""
    bearing = np.abs(np.angle(neighbours.offset * fish.direction.conj()[:, None]))
    return bearing * (neighbours.distance > 0)
