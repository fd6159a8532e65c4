"""Velocity commands, and the limits of the bases that execute them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Floats, clip


class Command(NamedTuple):
    """Forward speed (m/s) and anticlockwise turn rate (rad/s), with one element for each row."""

    speed: Floats
    turn_rate: Floats

    @staticmethod
    def zero(rows: int) -> Command:
        """Return the command to stand still."""
        return Command(np.zeros(rows), np.zeros(rows))

    def zero_unless(self, allowed: Flags) -> Command:
        """Return this command for the robots that are `allowed` it, and zero for the others."""
        return Command(np.where(allowed, self.speed, 0.0), np.where(allowed, self.turn_rate, 0.0))


class DriveLimits:
    """Each row's top speeds, accelerations and dead band: the commands too small to move it."""

    def __init__(self, batch: RobotBatch) -> None:
        self._max_speed = batch.base_setting("max_speed")
        self._max_turn_rate = batch.base_setting("max_turn_rate")
        self._max_wheel_speed = batch.base_setting("top_wheel_speed")
        self._half_track = batch.base_setting("wheel_separation") / 2
        self._acceleration = np.array(
            [batch.base_setting("acceleration"), batch.base_setting("turn_acceleration")]
        )
        self._dead_band = np.array(
            [batch.base_setting("min_speed"), batch.base_setting("min_turn_rate")]
        )

    def apply(self, command: Command) -> Command:
        """Limit a command. Speed and turn rate scale together, which keeps the curvature."""
        speed, turn_rate = np.abs(command)
        outer_wheel_speed = speed + turn_rate * self._half_track
        overload = np.maximum(
            np.maximum(speed / self._max_speed, turn_rate / self._max_turn_rate),
            outer_wheel_speed / self._max_wheel_speed,
        )
        scaled = np.divide(command, np.maximum(overload, 1))
        return Command(*np.where(np.abs(scaled) >= self._dead_band, scaled, 0.0))

    def accelerate(self, velocity: Floats, target: Floats, dt: float) -> Floats:
        """Ramp `velocity` towards `target` for `dt` s. Both are (2, rows): m/s, then rad/s."""
        max_change = self._acceleration * dt
        return clip(target, velocity - max_change, velocity + max_change)
