"""Finding a way round, so that a robot does not just stand in front of a hazard."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.safety.guard import SAFE_SPEED_SHARE
from fish_school.control.safety.hazards import Hazards
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import direction, wrap
from fish_school.scenario.model import Scenario

_DEVIATIONS = np.radians(np.arange(-165, 181, 15))
"""The headings that are tried, relative to the wanted one."""
_HEADING_WOBBLE = 0.15  # rad; what holding a heading adds to the guard's heading uncertainty
_DETOUR_TIME = 1.0  # s

# Costs, in radians of deviation. A way that is open beats any that is not, and one that stays
# open beats both.
_COST_OF_CLOSING_SOON = 10
_COST_PER_MISSING_METRE = 1000
_MAX_MISSING_DISTANCE = 10  # m; keeps the cost finite beside a peer that could be anywhere


class DetourPlanner:
    """Foresees the guard's verdict with the guard's own geometry. The guard still decides."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, braking: BrakingModel) -> None:
        self._batch, self._braking = batch, braking
        self._heading_uncertainty = np.radians(scenario.guard.heading_error_deg) + _HEADING_WOBBLE

    @property
    def detour_length(self) -> float:
        """How far (m) a detour should stay open."""
        return min(self._batch.motion.advance, self._batch.motion.speed * _DETOUR_TIME)

    def must_slow(self, hazards: Hazards, speed: Floats, age: Floats) -> Flags:
        """Return which robots the guard would soon halt, going straight on at `speed` (m/s)."""
        if hazards.are_none:
            return np.zeros(len(speed), bool)
        free_distance = hazards.free_distance(self._heading_uncertainty)
        return self._braking.safe_speed(free_distance, age) < speed * SAFE_SPEED_SHARE

    def choose(self, rows: Ints, hazards: Hazards, wanted: Vectors, age: Floats) -> Vectors:
        """Return `wanted` (m/s, in the robot's frame) if that way is free, or else a detour."""
        if hazards.are_none:
            return wanted
        speed, turn = np.abs(wanted), np.angle(wanted)
        needed = self._braking.stopping_distance(speed / SAFE_SPEED_SHARE, age, rows)
        barred = np.flatnonzero(self._free_distance(hazards, turn[:, None])[:, 0] < needed)
        if not barred.size:
            return wanted

        best_turn, free_distance = self._best_turn(hazards.at(barred), turn[barred], needed[barred])
        safe_speed = self._braking.safe_speed(free_distance, age[barred], rows[barred])
        detour_speed = np.minimum(speed[barred], SAFE_SPEED_SHARE * safe_speed)
        chosen = wanted.copy()
        chosen[barred] = detour_speed * direction(best_turn)
        return chosen

    def _best_turn(self, hazards: Hazards, wanted: Floats, needed: Floats) -> tuple[Floats, Floats]:
        """Return the cheapest turn (rad) near the `wanted` one, and its free distance (m)."""
        turns = wrap(wanted[:, None] + _DEVIATIONS)
        free_now = self._free_distance(hazards, turns)
        free_later = self._free_distance(hazards, turns, advance=self.detour_length)
        closes_soon = free_later < needed[:, None]
        missing = np.clip(needed[:, None] - free_now, 0, _MAX_MISSING_DISTANCE)

        # Leaning to the present heading keeps a robot from dithering between left and right.
        cost = np.abs(_DEVIATIONS) + np.abs(turns) / 2
        cost += np.where(closes_soon, _COST_OF_CLOSING_SOON, 0) + _COST_PER_MISSING_METRE * missing
        best = np.arange(len(turns)), cost.argmin(axis=1)
        return turns[best], free_now[best]

    def _free_distance(self, hazards: Hazards, turns: Floats, advance: float = 0) -> Floats:
        """Return the free distance (m) after each of `turns` (rows, choices) and an advance (m)."""
        moved = Hazards(
            hazards.offset[:, None] * direction(-turns)[..., None] - advance,
            hazards.contact_distance[:, None],
            hazards.uncertainty[:, None],
        )
        return moved.free_distance(self._heading_uncertainty)
