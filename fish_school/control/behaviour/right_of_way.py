"""Who goes first, and how the others let it. Without an order, two robots can jam a door."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import unit
from fish_school.scenario.model import Scenario
from fish_school.scenario.school_size import file_spacing

_LEVEL = 0.12  # m
_BRAKING = 0.3  # spacings beyond the spacing, over which a robot slows down
_SIDESTEP = 0.7  # of the speed that it gives up
_PEERS_HEEDED = 3
_CREEPING = 0.25  # of the cruise speed; a robot that would go slower stands


def is_ahead(lead: Floats, own_index: Ints) -> Flags:
    """Return which peers come before each robot, given how much less (m) they have to go."""
    # Two that are level would each hear the other late, and so behind. Their numbers decide.
    listed_earlier = np.arange(lead.shape[1]) < own_index[:, None]
    return np.where(np.abs(lead) < _LEVEL, listed_earlier, lead > 0)


class RightOfWay:
    """Keeps robots a `spacing` (m) from the peers to which they give way."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self._batch = batch
        self.spacing = file_spacing(scenario)

    def give_way(
        self,
        rows: Ints,
        velocity: Vectors,
        offset: Vectors,
        peers: Flags,
        openness: Floats | float = 0.0,
    ) -> Vectors:
        """Close ever more slowly on the nearest of some `peers`, and back off if too close.

        With `openness`, from 0 to 1, a robot steps aside too. Velocities are in m/s, and the
        offsets to all peers in m.
        """
        cruise_speed, distance = self._batch.motion.speed, np.where(peers, np.abs(offset), np.inf)
        closing_speed = cruise_speed * np.maximum((distance / self.spacing - 1) / _BRAKING, -1)
        for column in np.argsort(distance, axis=1)[:, :_PEERS_HEEDED].T[::-1]:  # the nearest last
            peer = np.arange(len(column)), column
            towards = unit(offset[peer])
            relative = velocity * towards.conj()
            excess = np.maximum(relative.real - closing_speed[peer], 0)
            # It passes on the side to which it already leans.
            sidestep = (
                _SIDESTEP * openness * np.clip(relative.real, 0, excess) * np.sign(relative.imag)
            )
            velocity = velocity + towards * (1j * sidestep - excess)
        speed = np.minimum(np.abs(velocity), self._batch.top_speed[rows])
        return np.where(speed < _CREEPING * cruise_speed, 0, speed * unit(velocity))
