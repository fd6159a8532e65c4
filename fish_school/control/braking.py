"""The braking model: stopping distance and angle, terms 1 and 2 in docs/concepts/safety.md."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Floats, Ints
from fish_school.scenario.model import Scenario

ALL_ROWS = slice(None)


class BrakingModel:
    """The worst case for each row's base: it keeps its velocity for the whole lag, then brakes.

    Each method takes the `age` (s) of the robot's pose, and counts from where that pose was
    measured. The lag T of the safety argument is that age plus the `reaction_time`.
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self.reaction_time = scenario.guard.latency + scenario.dt
        """The delays of a pose and of a command (assumption 3), plus one control period, s."""
        self._deceleration = batch.base_setting("acceleration")  # a, of assumption 4
        self._turn_deceleration = batch.base_setting("turn_acceleration")  # alpha
        self.time_to_stop_rolling = batch.top_speed / self._deceleration
        """How long braking takes from the top speed, s."""
        time_to_stop_turning = batch.base_setting("max_turn_rate") / self._turn_deceleration
        self.time_to_obey = self.reaction_time + np.array(
            [self.time_to_stop_rolling, time_to_stop_turning]
        )
        """How long (s) a replaced command can still affect the pose, shaped (2, rows).

        That is the reaction time plus the braking time: for the speed, and then for the turn rate.
        """

    def stopping_distance(
        self, speed: Floats, age: Floats, rows: Ints | slice = ALL_ROWS
    ) -> Floats:
        """Return term 1, V T + V^2 / 2a: how far (m) a robot rolls from `speed` (m/s)."""
        lag = age + self.reaction_time
        return speed * lag + speed**2 / (2 * self._deceleration[rows])

    def stopping_angle(self, turn_rate: Floats, age: Floats) -> Floats:
        """Return W T + W^2 / 2 alpha of term 2: how far (rad) it turns from `turn_rate` (rad/s)."""
        lag = age + self.reaction_time
        return turn_rate * lag + turn_rate**2 / (2 * self._turn_deceleration)

    def safe_speed(
        self, free_distance: Floats, age: Floats, rows: Ints | slice = ALL_ROWS
    ) -> Floats:
        """Return the speed (m/s) that stops in `free_distance` (m); zero if that is negative."""
        lag, deceleration = age + self.reaction_time, self._deceleration[rows]
        distance = np.maximum(free_distance, 0)
        return deceleration * (np.sqrt(lag**2 + 2 * distance / deceleration) - lag)
