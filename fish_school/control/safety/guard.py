"""The last word on every command. docs/safety.md gives the guarantee and its argument."""

import numpy as np

from fish_school.control.batch import Fleet
from fish_school.control.command import Command
from fish_school.control.safety.hazards import Hazards
from fish_school.maths.arrays import Floats, Ints
from fish_school.scenario.model import Scenario

HEADROOM = 0.7
"""The share of the safe speed that is used. At all of it, the least loss of room means a halt."""


class Guard:
    """Passes a command only if the robot could still stop clear of every hazard after it."""

    def __init__(self, scenario: Scenario, fleet: Fleet) -> None:
        settings = scenario.guard
        self._lag = settings.latency + scenario.dt
        self._heading_error = np.radians(settings.heading_error_deg)
        self._braking = Command(fleet.base("acceleration"), fleet.base("turn_acceleration"))
        self._time_to_brake = np.maximum(
            fleet.top_speeds[fleet.own] / self._braking.speed,
            fleet.base("max_turn_rate") / self._braking.turn_rate,
        )
        # A ring of the commands that may still be acting, with room for ticks that come early.
        memory = settings.pose_timeout + self._lag + self._time_to_brake.max()
        slots = 2 * int(memory / scenario.dt + 1)
        self._sent = np.zeros((slots, 2, len(fleet)))
        self._replaced_at = np.full(slots, -np.inf)
        self._newest = 0

    def travel(self, speed: Floats, age: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """Return how far (m) a robot at `speed` rolls from where it was `age` seconds ago."""
        return _run_out(speed, age + self._lag, self._braking.speed[rows])

    def safe_speed(self, room: Floats, age: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """Return the speed (m/s) whose `travel` is `room`."""
        lag, braking = age + self._lag, self._braking.speed[rows]
        return np.asarray(braking * (np.sqrt(lag**2 + 2 * np.maximum(room, 0) / braking) - lag))

    def limit(self, now: float, wanted: Command, hazards: Hazards, age: Floats) -> Command:
        """Return the command to send at `now` (s), given hazards that were seen `age` s ago."""
        self._replaced_at[self._newest] = now
        recent = self._recent(now, age)
        turn_rate = np.maximum(recent.turn_rate, np.abs(wanted.turn_rate))
        swing = self._heading_error + _run_out(turn_rate, age + self._lag, self._braking.turn_rate)
        allowed = self.safe_speed(hazards.room(swing), age)
        # At rest a robot may always turn, because it sweeps only its own disc.
        passes = recent.speed <= allowed
        command = Command(
            np.clip(wanted.speed, 0, HEADROOM * allowed) * passes, wanted.turn_rate * passes
        )
        self._newest = (self._newest + 1) % len(self._sent)
        self._sent[self._newest] = np.abs(command)
        return command

    def _recent(self, now: float, age: Floats) -> Command:
        """Return the largest commands that may have acted since the pose was measured."""
        since = now - age - self._lag - self._time_to_brake
        slots = np.flatnonzero(self._replaced_at >= since.min())
        acting = self._replaced_at[slots, None, None] >= since
        return Command(*(self._sent[slots] * acting).max(axis=0))


def _run_out(rate: Floats, lag: Floats, braking: Floats) -> Floats:
    return np.asarray(rate * lag + rate**2 / (2 * braking))
