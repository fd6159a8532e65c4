"""Finding a way round, so that a guarded robot does not just stand there."""

import numpy as np

from fish_school.control.safety.guard import HEADROOM, Guard
from fish_school.control.safety.hazards import Hazards
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import direction, wrap
from fish_school.scenario.model import Scenario

_DEVIATIONS = np.radians(np.arange(-165, 181, 15))
_STEERING_SWING = 0.15  # rad; what holding a heading adds to the guard's swing
_LOOK_AHEAD = 1.0  # s


class Detours:
    """Plans with the guard's own geometry. It can only suggest; the guard still decides."""

    def __init__(self, scenario: Scenario, guard: Guard) -> None:
        self._guard = guard
        self._swing = np.radians(scenario.guard.heading_error_deg) + _STEERING_SWING
        self.look_ahead = min(scenario.motion.advance, scenario.motion.speed * _LOOK_AHEAD)

    def blocked(self, hazards: Hazards, speed: Floats, age: Floats) -> Flags:
        """Return which robots the guard would soon halt at `speed` (m/s) straight ahead."""
        return np.asarray(self._guard.safe_speed(hazards.room(self._swing), age) < speed * HEADROOM)

    def divert(self, rows: Ints, hazards: Hazards, wanted: Vectors, age: Floats) -> Vectors:
        """Return `wanted` (m/s, in the robot's frame) if it is free, or else the nearest way."""
        if not hazards.offset.size:
            return wanted
        speed, turn = np.abs(wanted), np.angle(wanted)
        needed = self._guard.travel(speed / HEADROOM, age, rows)
        barred = np.flatnonzero(self._room(hazards, turn[:, None], 0)[:, 0] < needed)
        if not barred.size:
            return wanted
        hazards, needed = hazards.at(barred), needed[barred, None]
        turns = wrap(turn[barred, None] + _DEVIATIONS)
        room, room_ahead = (
            self._room(hazards, turns, 0),
            self._room(hazards, turns, self.look_ahead),
        )
        # Leaning to the present heading keeps a robot from dithering between left and right.
        cost = np.abs(_DEVIATIONS) + np.abs(turns) / 2
        # Any way that is open now beats one that is not, and one that stays open beats both.
        cost += 10 * (room_ahead < needed) + 1000 * np.clip(needed - room, 0, 10)
        best = np.arange(len(barred)), cost.argmin(axis=1)
        allowed = HEADROOM * self._guard.safe_speed(room[best], age[barred], rows[barred])
        diverted = wanted.copy()
        diverted[barred] = np.minimum(speed[barred], allowed) * direction(turns[best])
        return diverted

    def _room(self, hazards: Hazards, turns: Floats, advance: float) -> Floats:
        """Return the room (m) after each of `turns`, shaped (rows, choices), and an advance."""
        offset = hazards.offset[:, None] * direction(-turns)[..., None] - advance
        return Hazards(offset, hazards.contact[:, None], hazards.doubt[:, None]).room(self._swing)
