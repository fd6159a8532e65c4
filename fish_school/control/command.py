"""What a controller tells a base, and what a base can do."""

from typing import NamedTuple

import numpy as np

from fish_school.control.batch import Fleet
from fish_school.maths.arrays import Floats


class Command(NamedTuple):
    """Forward speed (m/s) and anticlockwise turn rate (rad/s), one element a robot."""

    speed: Floats
    turn_rate: Floats


class DriveLimits:
    """Each row's speed limits and dead bands."""

    def __init__(self, fleet: Fleet) -> None:
        self._top = Command(fleet.base("max_speed"), fleet.base("max_turn_rate"))
        self._least = np.array([fleet.base("min_speed"), fleet.base("min_turn_rate")])
        self._top_wheel_speed = fleet.base("top_wheel_speed")
        self._half_track = fleet.base("wheel_separation") / 2

    def apply(self, command: Command) -> Command:
        """Return what the base can do. Both parts shrink together, which keeps the path's shape."""
        speed, turn_rate = np.abs(command)
        wheel = (speed + turn_rate * self._half_track) / self._top_wheel_speed
        excess = np.maximum(
            np.maximum(speed / self._top.speed, turn_rate / self._top.turn_rate), wheel
        )
        within = np.divide(command, np.maximum(excess, 1))
        return Command(*np.where(np.abs(within) >= self._least, within, 0.0))
