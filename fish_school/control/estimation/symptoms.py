"""Running every check of a robot's own pose against its commands. pose_check.py judges them."""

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


class Symptoms(NamedTuple):
    """What is odd about each robot's newest pose."""

    frozen: Flags
    """It repeats exactly, though the robot was told to move."""
    stalled: Flags
    """It has stayed where it was for longer than any lag explains."""
    mismatched: Flags
    """It is not where the commands could have taken the robot."""
    stepped: Flags
    """It has made a sudden step, and has not come back."""


class SymptomFinder:
    """Tell it each command. Then call `find` and `follow` once in each control period."""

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
        """Take a command that went to the bases at `now` (s)."""
        sure_to_move = self._friction.overcome_by(command)
        self._freezing.note_sent(now, sure_to_move)
        self._stalls.note_sent(command, sure_to_move)

    def note_zero_sent(self, now: float) -> None:
        """Allow that the bases have been stopped at `now` (s), whatever the last command was."""
        rows = len(self._arrived_at)
        self._history.add_zero(now)
        self.note_sent(now, Command.zero(rows))
        self._stalls.forget(np.ones(rows, bool))

    def find(
        self, now: float, pose: Pose, stamp: Floats, arrived: Flags, previous: Pose, judged: Flags
    ) -> Symptoms:
        """Take the finite poses that have `arrived` at `now` (s), and those that came before.

        Only robots that are `judged` are expected to move by their commands alone.
        """
        self._advance(now)
        self._arrived_at[arrived] = now
        self._freezing.update(now, pose, arrived, previous)
        fresh = arrived & ~self._freezing.frozen
        self._steps.update(pose, stamp, arrived, previous, self.motion.top_rates, judged)
        mismatched = fresh & judged & ~self.motion.agrees(pose, fresh)

        under_way = self.motion.top_commands * self._time_to_obey
        stalled = self._stalls.update(now, pose, arrived, under_way) & fresh & judged
        stalled |= mismatched & (now - self._stalls.moved_at > self._time_to_obey[0])
        return Symptoms(self._freezing.frozen, stalled, mismatched, self._steps.stepped)

    def follow(self, pose: Pose, believed: Flags, judged: Flags) -> None:
        """Take the verdict, so that the next poses are compared with the `believed` ones."""
        self.motion.follow(pose, believed, afresh=~judged)

    def forget(self, robots: Flags) -> None:
        """Take these robots to have been mended."""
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
        if silent.any():  # a base that has been silent may well have been deaf too
            self.motion.allow_standing(silent)
            self._stalls.forget(silent)
