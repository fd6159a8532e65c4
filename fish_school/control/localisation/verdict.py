"""Whether a robot believes what its scans have made of its pose."""

from enum import IntEnum

import numpy as np

from fish_school.control.localisation.sweeps import BEAMS
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors

GOOD_FIT = 0.6
"""The share of its returns that lie on the floor plan, if a scan speaks for a pose."""
PINNED_DOWN = 0.15
"""The uncertainty (m) within which a scan has fixed a position in every direction."""
_FEW_RETURNS = 0.25 * BEAMS  # which may well be peers and people
_SCANS_TO_BE_LOST = 3  # that speak against a pose, one after another
_MAX_SLIP, _SLIP_MEMORY = 0.08, 3.0  # m that a robot may slip, within about this many s
_USUAL_SLIP = 0.025  # m


class Basis(IntEnum):
    """Why a robot is taken to be near a pose. The weaker that is, the more a scan must prove."""

    WORD = 0
    """The operator has said so. It is enough that no scan contradicts it."""
    START = 1
    """It is the start pose. Scans must prove it, unless the odometry has not moved."""
    DOUBT = 2
    """It was lost there. Scans must prove it."""


class Verdict:
    """Has a row for each robot."""

    def __init__(self, rows: int) -> None:
        self.fault: Ints = np.full(rows, NO_HOLD)
        """State.LOST, State.SLIPPING or NO_HOLD. Only `look_again` ends a fault."""
        self.is_confirmed: Flags = np.zeros(rows, bool)
        """Whether a scan has borne the pose out since that was set."""
        self._basis = np.full(rows, Basis.START.value)
        self._wrong_in_a_row = np.zeros(rows, int)
        self._slip, self._explained = np.zeros(rows, complex), np.zeros(rows)
        """The sum of the latest corrections, and how much of it the uncertainty explains, m."""

    @property
    def is_untroubled(self) -> Flags:
        """Which robots' last scans agreed with their poses, and hardly moved them."""
        return self.is_confirmed & (self._wrong_in_a_row == 0) & (np.abs(self._slip) < _USUAL_SLIP)

    def look_again(self, rows: Ints, basis: Basis) -> None:
        """Judge these robots afresh."""
        self.fault[rows], self.is_confirmed[rows], self._basis[rows] = NO_HOLD, False, basis.value
        self._slip[rows], self._wrong_in_a_row[rows] = 0, 0

    def advance(self, elapsed: Floats, uncertainty: Floats) -> None:
        """Let `elapsed` seconds pass, after which the positions have this `uncertainty` (m)."""
        fading = np.exp(-elapsed / _SLIP_MEMORY)
        self._slip *= fading
        self._explained = np.maximum(self._explained * fading, uncertainty)

    def is_unproven(
        self, rows: Ints, fitting_share: Floats, returns: Ints, uncertainty: Floats, unmoved: Flags
    ) -> Flags:
        """Return which scans fall short of confirming a pose that needs it.

        `unmoved` says which robots' odometry reads as it does after bring-up on the start pose.
        """
        fits, basis = fitting_share >= GOOD_FIT, self._basis[rows]
        proven = fits & (uncertainty < PINNED_DOWN)
        plausible = (basis == Basis.START) & unmoved & (fits | (returns < _FEW_RETURNS))
        return ~(self.is_confirmed[rows] | (basis == Basis.WORD) | proven | plausible)

    def note_scans(self, rows: Ints, correction: Vectors, wrong: Flags) -> None:
        """Take how far (m) scans have moved the poses, and which of them speak against those."""
        self._slip[rows] += correction
        self._wrong_in_a_row[rows] = np.where(wrong, self._wrong_in_a_row[rows] + 1, 0)
        self.is_confirmed[rows] |= ~wrong
        slipping = self.is_confirmed & (np.abs(self._slip) > _MAX_SLIP + self._explained)
        self.fault[slipping & (self.fault == NO_HOLD)] = State.SLIPPING.value
        self.fault[self._wrong_in_a_row >= _SCANS_TO_BE_LOST] = State.LOST.value
