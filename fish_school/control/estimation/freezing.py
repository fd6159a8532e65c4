"""Detecting a pose that stands still, exactly or within its noise, while its robot should move."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command, DriveLimits
from fish_school.control.estimation.motion_check import veer_per_metre
from fish_school.maths.arrays import Flags, Floats, clip
from fish_school.maths.geometry import Pose, direction, wrap
from fish_school.scenario.model import Scenario

_SURE_WHEEL_SPEED = 0.02  # m/s at which a wheel is sure to overcome friction


class Friction:
    """Decides which commands are large enough to overcome a base's static friction."""

    def __init__(self, batch: RobotBatch) -> None:
        self._batch, self._min_speed = batch, batch.base_setting("min_speed")
        self._half_track = batch.base_setting("wheel_separation") / 2

    def is_overcome_by(self, command: Command) -> Flags:
        """Return which bases the command is sure to move."""
        wheel_speed = command.speed + np.abs(command.turn_rate) * self._half_track
        sure_speed = min(_SURE_WHEEL_SPEED, self._batch.motion.speed / 2)
        return wheel_speed >= np.maximum(sure_speed, self._min_speed)


class FreezeDetector:
    """Detects a pose that repeats exactly, although its robot was commanded to move.

    A frozen pose counts as one that did not arrive, so the guard allows for its growing age.
    """

    def __init__(self, batch: RobotBatch, reaction_time: float) -> None:
        self._reaction_time = reaction_time
        self._commanded_since = np.full(len(batch), np.inf)
        self.frozen: Flags = np.zeros(len(batch), bool)
        """The robots whose pose should have changed, and has not yet."""

    def note_sent(self, now: float, sure_to_move: Flags) -> None:
        """Record which bases were sent a command at `now` (s) that must move them."""
        since = np.minimum(self._commanded_since, now)
        self._commanded_since = np.where(sure_to_move, since, np.inf)

    def update(self, now: float, pose: Pose, arrived: Flags, previous: Pose) -> None:
        """Compare the poses that have `arrived` at `now` (s) with the `previous` ones."""
        repeated = (pose.position == previous.position) & (pose.heading == previous.heading)
        should_show = now - self._commanded_since > self._reaction_time
        np.copyto(self.frozen, repeated & (self.frozen | should_show), where=arrived)


class StallDetector:
    """Detects a stall by integrating the commanded motion since the pose last moved.

    The motion check cannot see a stall under commands that come in short bursts, since at any one
    moment the base might be between two of them.
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch, tolerance: Floats) -> None:
        """`tolerance` is each pose's own error, shaped (2, rows): m, and then rad."""
        self._dt, self._slip = scenario.dt, scenario.guard.slip
        self._limits = DriveLimits(batch)
        self._veer_per_metre = veer_per_metre(scenario, batch)
        self._noise = tolerance / 4
        self._resting_pose = batch.starts.at(batch.own_cells)
        self._velocity = np.zeros((2, 2, len(batch)))
        """The velocities of two model bases, shaped (models, 2, rows).

        Both accelerate as slowly as the settings allow. The second brakes instantly.
        """
        self._expected_motion = np.zeros((2, 2, len(batch)), complex)
        """Each model's displacement (m) and turn (rad) that the pose has not shown yet."""
        self.moved_at: Floats = np.full(len(batch), -np.inf)
        """When each pose last moved by more than its noise, s."""

    def note_sent(self, command: Command, sure_to_move: Flags) -> None:
        """Integrate the command that is sent for the coming control period."""
        sure = np.where(sure_to_move, command, 0.0)
        self._velocity[1] = clip(self._velocity[1], np.minimum(sure, 0), np.maximum(sure, 0))
        self._velocity = self._limits.accelerate(self._velocity, sure, self._dt)
        length, turn = self._velocity.swapaxes(0, 1) * self._dt
        veer = self._veer_per_metre * length  # the command may be steering just to go straight
        self._expected_motion[:, 0] += length * direction(self._resting_pose.heading)
        self._expected_motion[:, 1] += turn - clip(turn, -veer, veer)

    def update(self, now: float, pose: Pose, arrived: Flags, in_flight: Floats) -> Flags:
        """Return which of the poses that have `arrived` at `now` (s) have stalled.

        `in_flight` is the most motion (m, and then rad) that lag may still be hiding.
        """
        position, heading = self._resting_pose
        change = [pose.position - position, wrap(pose.heading - heading)]
        moved = arrived & (np.abs(change) > self._noise)
        np.copyto(position, pose.position, where=moved[0])
        np.copyto(heading, pose.heading, where=moved[1])
        np.copyto(self._expected_motion, 0, where=moved)
        self.moved_at[moved[0] | moved[1]] = now
        overdue = (np.abs(self._expected_motion).min(axis=0) - in_flight) * (1 - self._slip)
        return arrived & (overdue > 2 * self._noise).any(axis=0)

    def forget(self, robots: Flags) -> None:
        """Discard the motion expected of these bases, which may have missed their commands."""
        self._expected_motion[..., robots] = 0
