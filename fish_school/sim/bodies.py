"""Differential-drive bodies with speed and acceleration limits."""

import numpy as np

from fish_school.control.command import Command
from fish_school.control.fleet import Fleet
from fish_school.geometry import Floats, Pose, direction, wrap


class Bodies:
    """The true state of a fleet's robots, in the shared frame."""

    def __init__(self, fleet: Fleet) -> None:
        self.pose = fleet.starts.at(fleet.own_cells)
        self.velocity = Command(np.zeros(len(fleet)), np.zeros(len(fleet)))
        self._top = Command(fleet.base("max_speed"), fleet.base("max_turn_rate"))
        self._acceleration = Command(fleet.base("acceleration"), fleet.base("turn_acceleration"))

    def step(self, command: Command, dt: float) -> None:
        """Follow `command` for `dt` seconds, as closely as the limits allow."""
        before, top, acceleration = self.velocity, self._top, self._acceleration
        self.velocity = Command(
            _approach(before.speed, command.speed, top.speed, acceleration.speed * dt),
            _approach(
                before.turn_rate, command.turn_rate, top.turn_rate, acceleration.turn_rate * dt
            ),
        )
        length = (before.speed + self.velocity.speed) * dt / 2
        turn = (before.turn_rate + self.velocity.turn_rate) * dt / 2
        self.pose = _drive(self.pose, length, turn)


def _approach(current: Floats, wanted: Floats, top: Floats, most_change: Floats) -> Floats:
    return np.asarray(
        np.clip(np.clip(wanted, -top, top), current - most_change, current + most_change)
    )


def _drive(pose: Pose, length: Floats, turn: Floats) -> Pose:
    """Move along an arc of this length (m) that turns by `turn` (rad)."""
    chord = length * np.sinc(turn / (2 * np.pi)) * direction(pose.heading + turn / 2)
    return Pose(pose.position + chord, wrap(pose.heading + turn))
