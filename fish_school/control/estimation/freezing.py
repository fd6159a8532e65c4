"""Noticing a pose that stays where it is, exactly or but for noise, while its robot should move."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command, DriveLimits
from fish_school.control.estimation.motion_check import veer_per_metre
from fish_school.maths.arrays import Flags, Floats, clip
from fish_school.maths.geometry import Pose, direction, wrap
from fish_school.scenario.model import Scenario

_SURE_WHEEL_SPEED = 0.02  # m/s at which a wheel is sure to overcome friction


class Friction:
    """Tells the commands that surely move a base from those that may not."""

    def __init__(self, batch: RobotBatch) -> None:
        self._batch, self._min_speed = batch, batch.base_setting("min_speed")
        self._half_track = batch.base_setting("wheel_separation") / 2

    def overcome_by(self, command: Command) -> Flags:
        """Return which bases are sure to move."""
        wheel_speed = command.speed + np.abs(command.turn_rate) * self._half_track
        sure_speed = min(_SURE_WHEEL_SPEED, self._batch.motion.speed / 2)
        return wheel_speed >= np.maximum(sure_speed, self._min_speed)


class FreezeDetector:
    """A frozen pose counts as one that did not arrive, so the guard allows for its growing age."""

    def __init__(self, batch: RobotBatch, reaction_time: float) -> None:
        self._reaction_time = reaction_time
        self._told_to_move_since = np.full(len(batch), np.inf)
        self.frozen: Flags = np.zeros(len(batch), bool)
        """The robots whose pose should have changed, and has not yet."""

    def note_sent(self, now: float, sure_to_move: Flags) -> None:
        """Take which bases were sent a command at `now` (s) that must move them."""
        since = np.minimum(self._told_to_move_since, now)
        self._told_to_move_since = np.where(sure_to_move, since, np.inf)

    def update(self, now: float, pose: Pose, arrived: Flags, previous: Pose) -> None:
        """Take the poses that have `arrived` at `now` (s), and those that came before them."""
        repeated = (pose.position == previous.position) & (pose.heading == previous.heading)
        should_show = now - self._told_to_move_since > self._reaction_time
        np.copyto(self.frozen, repeated & (self.frozen | should_show), where=arrived)


class StallDetector:
    """Adds up the motion that a robot was told to make since its pose last moved.

    The motion check cannot see a stall under commands that come in short bursts, since at any one
    moment the base might be between two of them.
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch, tolerance: Floats) -> None:
        """Take the `tolerance` (m, and then rad) of each pose, shaped (2, rows)."""
        self._dt, self._slip = scenario.dt, scenario.guard.slip
        self._limits = DriveLimits(batch)
        self._veer_per_metre = veer_per_metre(scenario, batch)
        self._noise = tolerance / 4
        self._resting_place = batch.starts.at(batch.own_cells)
        self._velocity = np.zeros((2, 2, len(batch)))
        """Of two bases, as sluggish as the settings allow, except that one brakes at once."""
        self._unanswered = np.zeros((2, 2, len(batch)), complex)
        """For each of them, the displacement (m), and the turn (rad), that have not shown yet."""
        self.moved_at: Floats = np.full(len(batch), -np.inf)
        """When each pose last moved by more than its noise, s."""

    def note_sent(self, command: Command, sure_to_move: Flags) -> None:
        """Take the command that goes to the bases for the coming control period."""
        sure = np.where(sure_to_move, command, 0.0)
        self._velocity[1] = clip(self._velocity[1], np.minimum(sure, 0), np.maximum(sure, 0))
        self._velocity = self._limits.accelerate(self._velocity, sure, self._dt)
        length, turn = self._velocity.swapaxes(0, 1) * self._dt
        veer = self._veer_per_metre * length  # it may be steering just to go straight
        self._unanswered[:, 0] += length * direction(self._resting_place.heading)
        self._unanswered[:, 1] += turn - clip(turn, -veer, veer)

    def update(self, now: float, pose: Pose, arrived: Flags, under_way: Floats) -> Flags:
        """Take the poses that have `arrived` at `now` (s), and return which have stalled.

        `under_way` is the most motion (m, and then rad) that may be yet to show, through lag.
        """
        position, heading = self._resting_place
        change = [pose.position - position, wrap(pose.heading - heading)]
        moved = arrived & (np.abs(change) > self._noise)
        np.copyto(position, pose.position, where=moved[0])
        np.copyto(heading, pose.heading, where=moved[1])
        np.copyto(self._unanswered, 0, where=moved)
        self.moved_at[moved[0] | moved[1]] = now
        overdue = (np.abs(self._unanswered).min(axis=0) - under_way) * (1 - self._slip)
        return arrived & (overdue > 2 * self._noise).any(axis=0)

    def forget(self, robots: Flags) -> None:
        """Allow that these bases never got their commands."""
        self._unanswered[..., robots] = 0
