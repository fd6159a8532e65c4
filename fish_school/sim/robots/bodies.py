"""Differential-drive bodies with speed and acceleration limits, and wheels that may slip."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command, DriveLimits
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose, direction, wrap


class Bodies:
    """The state of a batch of robots, in the shared frame."""

    def __init__(self, batch: RobotBatch) -> None:
        self.pose = batch.starts.at(batch.own_cells)
        """Where the robots truly are."""
        self.odometry_pose = self.pose
        """Where their wheels say they are."""
        self.velocity = Command(np.zeros(len(batch)), np.zeros(len(batch)))
        self._limits = DriveLimits(batch)
        self._acceleration = np.array(
            [batch.base_setting("acceleration"), batch.base_setting("turn_acceleration")]
        )
        self._half_track = batch.base_setting("wheel_separation") / 2
        self._slip = batch.base_setting("wheel_slip")
        self._random = batch.random
        self._time = 0.0

    def step(self, command: Command, dt: float) -> None:
        """Follow `command` for `dt` seconds, as closely as the limits allow."""
        before, max_change = np.array(self.velocity), self._acceleration * dt
        after = np.clip(self._limits.apply(command), before - max_change, before + max_change)
        self.velocity = Command(*after)
        length, turn = (before + after) * dt / 2
        self.odometry_pose = _drive(self.odometry_pose, length, turn)
        slipping = self._slip.any()
        self.pose = (
            _drive(self.pose, *self._slipped(length, turn)) if slipping else self.odometry_pose
        )
        self._time += dt

    def _slipped(self, length: Floats, turn: Floats) -> tuple[Floats, Floats]:
        grip = 1 + self._slip * self._random.at(int(self._time)).normal("slip", 2).T
        left, right = grip * [length - turn * self._half_track, length + turn * self._half_track]
        return (left + right) / 2, (right - left) / (2 * self._half_track)


def _drive(pose: Pose, length: Floats, turn: Floats) -> Pose:
    """Move along an arc of this length (m) that turns by `turn` (rad)."""
    chord = length * np.sinc(turn / (2 * np.pi)) * direction(pose.heading + turn / 2)
    return Pose(pose.position + chord, wrap(pose.heading + turn))
