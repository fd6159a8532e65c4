"""Detecting where a robot's own pose disagrees with its commands. pose_check.py sets the faults."""

from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.command import Command
from fish_school.control.estimation.freezing import FreezeDetector, Friction, StallDetector
from fish_school.control.estimation.motion_check import MotionCheck, pose_tolerance
from fish_school.control.estimation.step_check import StepCheck
from fish_school.control.history import CommandHistory
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario


class Anomalies(NamedTuple):
    """The anomalies of each robot's newest pose."""

    frozen: Flags
    """The pose repeats exactly, though the robot was commanded to move."""
    stalled: Flags
    """The pose has stood still for longer than any lag explains."""
    mismatched: Flags
    """The pose is not where the commands could have taken the robot."""
    stepped: Flags
    """The pose has made a sudden step, and has not come back."""


class AnomalyDetector:
    """Runs the freeze, stall, motion and step checks on each robot's own pose.

    Pass each command to `note_sent`. Call `find` and then `follow` once in each control period.
    """

    def __init__(
        self, scenario: Scenario, batch: RobotBatch, braking: BrakingModel, history: CommandHistory
    ) -> None:
        self._pose_timeout, self._history = scenario.guard.pose_timeout, history
        self._watchdog_time = scenario.dt + scenario.guard.max_lateness
        self._time_to_obey = braking.time_to_obey
        self.tolerance = pose_tolerance(scenario, batch)
        self.motion = MotionCheck(scenario, batch, braking, history)
        self._steps = StepCheck(self.tolerance, is_tracked=~batch.base_flag("dead_reckons"))
        self._friction = Friction(batch)
        self._freezing = FreezeDetector(batch, braking.reaction_time)
        self._stalls = StallDetector(scenario, batch, self.tolerance)
        self._arrived_at = np.full(len(batch), -np.inf)
        self._checked_at: float | None = None

    def note_sent(self, now: float, command: Command) -> None:
        """Record a command that was sent to the bases at `now` (s)."""
        sure_to_move = self._friction.is_overcome_by(command)
        self._freezing.note_sent(now, sure_to_move)
        self._stalls.note_sent(command, sure_to_move)

    def note_zero_sent(self, now: float) -> None:
        """Record that the bases may have been stopped at `now` (s), whatever the last command."""
        rows = len(self._arrived_at)
        self._history.add_zero(now)
        self.note_sent(now, Command.zero(rows))
        self._stalls.forget(np.ones(rows, bool))

    def find(
        self, now: float, pose: Pose, stamp: Floats, arrived: Flags, previous: Pose, checked: Flags
    ) -> Anomalies:
        """Return the anomalies of the finite poses that have `arrived` at `now` (s).

        `previous` are the poses before them. Only robots that are `checked` are expected to move by
        their commands alone.
        """
        self._advance(now)
        self._arrived_at[arrived] = now
        self._freezing.update(now, pose, arrived, previous)
        fresh = arrived & ~self._freezing.frozen
        self._steps.update(pose, stamp, arrived, previous, self.motion.top_rates, checked)
        mismatched = fresh & checked & ~self.motion.agrees(pose, fresh)

        in_flight = self.motion.top_commands * self._time_to_obey
        stalled = self._stalls.update(now, pose, arrived, in_flight) & fresh & checked
        stalled |= mismatched & (now - self._stalls.moved_at > self._time_to_obey[0])
        return Anomalies(self._freezing.frozen, stalled, mismatched, self._steps.stepped)

    def follow(self, pose: Pose, accepted: Flags, checked: Flags) -> None:
        """Make the `accepted` poses the reference against which the next ones are checked."""
        self.motion.follow(pose, accepted, reset=~checked)

    def forget(self, robots: Flags) -> None:
        """Clear these robots' anomalies."""
        self._freezing.frozen &= ~robots
        self._steps.forget(robots)
        self._stalls.forget(robots)

    def _advance(self, now: float) -> None:
        elapsed = 0.0 if self._checked_at is None else now - self._checked_at
        self._checked_at = now
        if elapsed > self._watchdog_time:
            self.note_zero_sent(now)
        self.motion.advance(now, elapsed)
        silent = now - self._arrived_at > self._pose_timeout
        if silent.any():  # a base whose poses stopped may have missed its commands too
            self.motion.allow_standing(silent)
            self._stalls.forget(silent)
