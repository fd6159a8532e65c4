"""Differential-drive bodies with limits, command lag, motor dynamics and odometry errors."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command, DriveLimits
from fish_school.maths.arrays import Floats


class Bodies:
    """Simulates the motion and the odometry of a batch of robots, in the shared frame."""

    def __init__(self, batch: RobotBatch, dt: float) -> None:
        """Stand the robots on their start poses. They will move in steps of `dt` (s)."""
        self.pose = batch.starts.at(batch.own_cells)
        """Where the robots truly are."""
        self.odometry_pose = self.pose
        """Where their odometry says they are."""
        self.velocity = Command(np.zeros(len(batch)), np.zeros(len(batch)))
        self._dt, self._limits = dt, DriveLimits(batch)
        self._lag_steps = np.ceil(batch.base_setting("command_lag") / dt - 1e-9).astype(int)
        self._command_queue = np.zeros((self._lag_steps.max() + 1, 2, len(batch)))
        """The latest commands, newest first."""
        with np.errstate(divide="ignore"):
            self._inertia = np.exp(-dt / batch.base_setting("motor_time_constant"))
        """The share of a velocity error that remains after one step of the motor's lag."""
        self._half_track = batch.base_setting("wheel_separation") / 2
        self._slip = batch.base_setting("wheel_slip")
        self._wheel_size = 1 + np.outer([-0.5, 0.5], batch.base_setting("wheel_mismatch"))
        """The true size of the left and the right wheels, relative to their nominal size."""
        gyro_drift = batch.base_setting("gyro_drift_deg")
        self._gyro_drift = np.radians(np.nan_to_num(gyro_drift)) / 60
        self._has_gyro = np.isfinite(gyro_drift) | batch.base_flag("has_gyro")
        self._has_odometry_errors = bool(batch.base_flag("has_faulty_odometry").any())
        self._random = batch.random
        self._time = 0.0

    def step(self, command: Command) -> None:
        """Queue `command`, and move for one step under the commands whose lag has elapsed."""
        before, dt = np.array(self.velocity), self._dt
        target = np.array(self._limits.apply(self._delayed(command)))
        after = self._limits.accelerate(before, target + self._inertia * (before - target), dt)
        self.velocity = Command(*after)
        length, turn = (before + after) * dt / 2
        if self.pose is self.odometry_pose and not self._has_odometry_errors:  # only to save work
            self.pose = self.odometry_pose = self.pose.along_arc(length, turn)
        else:
            true_length, true_turn = self._slipped(length, turn)
            measured_turn = np.where(self._has_gyro, true_turn + self._gyro_drift * dt, turn)
            self.pose = self.pose.along_arc(true_length, true_turn)
            self.odometry_pose = self.odometry_pose.along_arc(length, measured_turn)
        self._time += dt

    def _delayed(self, command: Command) -> Command:
        if len(self._command_queue) == 1:
            return command
        self._command_queue[1:], self._command_queue[0] = self._command_queue[:-1], command
        return Command(*self._command_queue[self._lag_steps, :, np.arange(len(self._lag_steps))].T)

    def _slipped(self, length: Floats, turn: Floats) -> tuple[Floats, Floats]:
        grip = 1 + self._slip * self._random.at(int(self._time)).normal("slip", 2).T
        grip *= self._wheel_size
        left, right = grip * [length - turn * self._half_track, length + turn * self._half_track]
        return (left + right) / 2, (right - left) / (2 * self._half_track)
