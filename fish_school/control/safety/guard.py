"""The guard: the last check on every command. Its terms are those of docs/concepts/safety.md."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.command import Command
from fish_school.control.history import CommandHistory
from fish_school.control.safety.hazards import Hazards
from fish_school.maths.arrays import Floats, clip

SAFE_SPEED_SHARE = 0.7
"""New commands get at most this share of the safe speed.

The guarantee would hold with 1. But a robot at the full safe speed would fail the guard's test,
and halt, as soon as it came any nearer to the hazard. With a margin, it slows down smoothly.
"""
_ROUNDING = 1e-12  # m/s; a command at the top speed may exceed it by rounding alone


class Guard:
    """Passes a command only if the robot could still stop clear of every hazard after it."""

    def __init__(self, batch: RobotBatch, braking: BrakingModel, history: CommandHistory) -> None:
        self._braking, self._history = braking, history
        self._speed_limit = batch.top_speed + _ROUNDING
        self._time_to_obey = braking.time_to_obey.max(axis=0)

    def limit(
        self, now: float, wanted: Command, hazards: Hazards, age: Floats, heading_error: Floats
    ) -> Command:
        """Return the command to send at `now` (s), given hazards that were seen `age` s ago.

        They were seen from a heading that may be wrong by `heading_error` (rad).
        The command is `wanted`, or `wanted` slowed down, or zero.
        """
        if hazards.are_none:  # then only the top speed binds
            return Command(clip(wanted.speed, 0, self._speed_limit), wanted.turn_rate)

        # Earlier commands may have moved the robot since its pose was measured, or may yet.
        in_effect = self._largest_in_effect(now, age)

        # Term 2: how far the true heading may be from the reported one before the robot stands.
        turn_rate = np.maximum(in_effect.turn_rate, np.abs(wanted.turn_rate))
        heading_uncertainty = heading_error + self._braking.stopping_angle(turn_rate, age)

        # Terms 3 and 4 are each hazard's `uncertainty`, which `free_distance` subtracts.
        free_distance = hazards.free_distance(heading_uncertainty)

        # Term 1 must fit into the free distance. That bounds V, the highest speed in play.
        safe_speed = self._braking.safe_speed(free_distance, age)

        # The new command is cut to that bound, and never reverses: only the front is checked.
        # It also keeps to the top speed, on which the peers' term 3 relies (assumption 5).
        allowed = np.minimum(SAFE_SPEED_SHARE * safe_speed, self._speed_limit)
        speed = clip(wanted.speed, 0, allowed)

        # Earlier commands cannot be cut. If one breaks the bound, only zero is safe: even a turn
        # would widen term 2. A robot at rest always passes (0 <= 0), so it can always turn away.
        passes = in_effect.speed <= safe_speed
        return Command(speed, wanted.turn_rate).zero_unless(passes)

    def _largest_in_effect(self, now: float, age: Floats) -> Command:
        """Return the highest speed and turn rate that a base may have had since `age` s ago."""
        least, greatest = self._history.extremes(since=now - age - self._time_to_obey)
        return Command(*np.maximum(-least, greatest))
