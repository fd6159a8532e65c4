"""Noticing a pose source that goes on repeating its last pose while the robot is told to move."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario

_SURE_WHEEL_SPEED = 0.02  # m/s at which a wheel is sure to overcome friction


class FreezeDetector:
    """A frozen pose counts as one that did not arrive, so the guard allows for its growing age."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, reaction_time: float) -> None:
        self._reaction_time = reaction_time
        self._half_track = batch.base_setting("wheel_separation") / 2
        self._sure_wheel_speed = np.maximum(
            min(_SURE_WHEEL_SPEED, scenario.motion.speed / 2), batch.base_setting("min_speed")
        )
        self._told_to_move_since = np.full(len(batch), np.inf)
        self.frozen: Flags = np.zeros(len(batch), bool)
        """The robots whose pose should have changed, and has not yet."""

    def note_sent(self, now: float, command: Command) -> None:
        """Take a command that went to the bases at `now` (s)."""
        wheel_speed = command.speed + np.abs(command.turn_rate) * self._half_track
        since = np.minimum(self._told_to_move_since, now)
        self._told_to_move_since = np.where(wheel_speed >= self._sure_wheel_speed, since, np.inf)

    def update(self, now: float, pose: Pose, arrived: Flags, previous: Pose) -> None:
        """Take the poses that have `arrived` at `now` (s), and those that came before them."""
        repeated = (pose.position == previous.position) & (pose.heading == previous.heading)
        should_show = now - self._told_to_move_since > self._reaction_time
        np.copyto(self.frozen, repeated & (self.frozen | should_show), where=arrived)
