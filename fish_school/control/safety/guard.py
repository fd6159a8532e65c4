"""The last word on every command. The terms are those of the argument in docs/safety.md."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.control.safety.braking import BrakingModel
from fish_school.control.safety.hazards import Hazards
from fish_school.maths.arrays import Floats
from fish_school.scenario.model import Scenario

SAFE_SPEED_SHARE = 0.7
"""New commands get at most this share of the safe speed.

The guarantee would hold with 1. But a robot at the full safe speed would fail the guard's test,
and halt, as soon as it came any nearer to the hazard. With some to spare it slows down smoothly.
"""
_ROUNDING = 1e-12  # m/s; a command at the top speed may exceed it by rounding alone


class Guard:
    """Passes a command only if the robot could still stop clear of every hazard after it."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, braking: BrakingModel) -> None:
        self._braking = braking
        self._heading_error = np.radians(scenario.guard.heading_error_deg)
        self._speed_limit = batch.top_speed + _ROUNDING
        self._history = CommandHistory(scenario, len(batch), braking)

    def limit(self, now: float, wanted: Command, hazards: Hazards, age: Floats) -> Command:
        """Return the command to send at `now` (s), given hazards that were seen `age` s ago.

        It is `wanted`, or `wanted` slowed down, or zero. Call this once in each control period.
        """
        # Earlier commands may have moved the robot since its pose was measured, or may yet.
        in_effect = self._history.largest_in_effect(now, age)

        # Term 2: how far the true heading may be from the reported one before the robot stands.
        turn_rate = np.maximum(in_effect.turn_rate, np.abs(wanted.turn_rate))
        heading_uncertainty = self._heading_error + self._braking.stopping_angle(turn_rate, age)

        # Terms 3 and 4 are each hazard's `uncertainty`, which `free_distance` subtracts.
        free_distance = hazards.free_distance(heading_uncertainty)

        # Term 1 must fit into the free distance. That bounds V, the highest speed in play.
        safe_speed = self._braking.safe_speed(free_distance, age)

        # The new command is cut to that bound, and never reverses: only the front is checked.
        # It also keeps to the top speed, on which the peers' term 3 relies (assumption 5).
        allowed = np.minimum(SAFE_SPEED_SHARE * safe_speed, self._speed_limit)
        speed = np.clip(wanted.speed, 0, allowed)

        # Earlier commands cannot be cut. If one breaks the bound, only zero is safe: even a turn
        # would widen term 2. A robot at rest always passes (0 <= 0), so it can always turn away.
        passes = in_effect.speed <= safe_speed
        command = Command(speed, wanted.turn_rate).zero_unless(passes)

        self._history.add(now, command)
        return command


class CommandHistory:
    """The sizes of the commands that were sent lately, in a ring buffer."""

    def __init__(self, scenario: Scenario, rows: int, braking: BrakingModel) -> None:
        self._reaction_time = braking.reaction_time
        self._braking_time = np.maximum(braking.time_to_stop_rolling, braking.time_to_stop_turning)
        longest = scenario.guard.pose_timeout + self._reaction_time + self._braking_time.max()
        slots = 2 * int(longest / scenario.dt + 1)  # twice the need, for steps that come early
        self._sizes = np.zeros((slots, 2, rows))  # of speed and of turn rate
        self._replaced_at = np.full(slots, -np.inf)
        """When the next command was sent. A base keeps a command until then."""
        self._newest = 0
        self._replaced_at[self._newest] = np.inf  # the zero that every robot starts with

    def largest_in_effect(self, now: float, age: Floats) -> Command:
        """Return the highest speed and turn rate that a base may have had since `age` s ago.

        A command still shows in the base's motion after it is replaced: until its successor has
        taken effect, and then for as long as the base needs to brake.
        """
        since = now - age - self._reaction_time - self._braking_time
        slots = np.flatnonzero(self._replaced_at >= since.min())  # only to save work
        in_effect = self._replaced_at[slots, None, None] >= since
        return Command(*np.where(in_effect, self._sizes[slots], 0.0).max(axis=0))

    def add(self, now: float, command: Command) -> None:
        """Note the command that is sent at `now` (s), in place of the last one."""
        self._replaced_at[self._newest] = now
        self._newest = (self._newest + 1) % len(self._sizes)
        self._sizes[self._newest] = np.abs(command)
        self._replaced_at[self._newest] = np.inf
