"""The models of Huth and Wissel (1992) and of Aoki (1982), as Bhooshan's report describes them."""

from dataclasses import dataclass

import numpy as np

from fish_school.common.settings import setting
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import direction
from fish_school.rules.bhooshan import influence_turns
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, MetricRule


@dataclass(frozen=True)
class HuthWissel(MetricRule):
    """Averaging: the mean of the visible neighbours' turns, with noise in turn and speed."""

    orientation_radius: float = 2.5
    attraction_radius: float = 6.35
    neighbours: int = 4
    dead_angle_deg: float = setting(
        30.0, "a fish is blind this far to each side of its tail", unit="deg", least=0, most=180
    )
    turn_noise_deg: float = setting(15.0, "standard deviation of the turn", unit="deg", least=0)
    speed_shape: int = setting(
        4, "shape of the Gamma distribution of speeds; 0 is a constant speed", least=0, most=100
    )

    @property
    def slots(self) -> int:
        """All in sight, because the nearest may be in the dead angle."""
        return 0

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Turn by a normal draw round the mixed turn; a fish that sees nobody searches."""
        bearing = np.abs(np.angle(neighbours.offset * fish.direction.conj()[:, None]))
        bearing[neighbours.distance == 0] = 0
        heeded = neighbours.present & (bearing <= np.radians(180 - self.dead_angle_deg))
        if self.neighbours:
            heeded &= _rank(neighbours.distance, heeded) < self.neighbours
        turns = influence_turns(fish, neighbours, self.zone(neighbours.distance))
        turn = self.mix(fish, turns, heeded, bearing)
        turn += np.radians(self.turn_noise_deg) * fish.random.normal("turn")
        turn = np.where(heeded.any(axis=1), turn, fish.random.angle("alone"))
        return self._speed(fish) * fish.direction * direction(turn)

    def mix(self, fish: Fish, turns: Floats, heeded: Flags, bearing: Floats) -> Floats:
        """Return the one turn (rad) that each fish makes of its neighbours' turns."""
        return (turns * heeded).sum(axis=1) / np.maximum(heeded.sum(axis=1), 1)

    def _speed(self, fish: Fish) -> Floats | float:
        if not self.speed_shape:
            return fish.cruise_speed
        # A sum of exponential draws has the Gamma distribution; their mean is one.
        draws = -np.log(fish.random.uniform("speed", self.speed_shape))
        return fish.cruise_speed * draws.mean(axis=1)


@dataclass(frozen=True)
class Aoki(HuthWissel):
    """Deciding: follow one neighbour, more likely one in front, with noise in turn and speed."""

    def mix(self, fish: Fish, turns: Floats, heeded: Flags, bearing: Floats) -> Floats:
        """Draw one neighbour. Each is half as likely as the one that is next further in front."""
        # A geometric draw, cut off at the number of neighbours.
        share = fish.random.uniform("choice") * (1 - 0.5 ** heeded.sum(axis=1))
        chosen = _rank(bearing, heeded) == np.floor(-np.log2(1 - share))[:, None]
        return (turns * chosen).sum(axis=1)


def _rank(values: Floats, among: Flags) -> Ints:
    """Return each slot's place, from 0, with the least value first and those not `among` last."""
    return np.where(among, values, np.inf).argsort(kind="stable").argsort()
