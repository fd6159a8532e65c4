"""Confirming a pose by scan matching, and detecting that a robot is lost or slipping."""

from enum import IntEnum

import numpy as np

from fish_school.control.localisation.deskewed_scans import BEAMS
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors

GOOD_FIT = 0.6
"""The least share of a scan's returns that must be inliers for the scan to confirm a pose."""
MAX_FIX_UNCERTAINTY = 0.15
"""The uncertainty (m) within which a scan has fixed a position in every direction."""
_FEW_RETURNS = 0.25 * BEAMS  # so few returns may all be from peers and people
_SCANS_TO_BE_LOST = 3  # consecutive scans that contradict a pose
_MAX_SLIP, _SLIP_MEMORY = 0.08, 3.0  # m that a robot may slip, within about this many s
_USUAL_SLIP = 0.025  # m


class Prior(IntEnum):
    """The source of an initial pose. The weaker it is, the more a scan must prove."""

    INITIAL_POSE = 0
    """The operator has given the pose. It is enough that no scan contradicts it."""
    START_POSE = 1
    """The scenario's start pose. Scans must prove it, unless the odometry has not moved."""
    LOST = 2
    """The pose at which the robot was lost. Scans must prove it."""


class Confirmation:
    """Tracks whether scans confirm each robot's pose, and raises LOST and SLIPPING."""

    def __init__(self, rows: int) -> None:
        self.fault: Ints = np.full(rows, NO_HOLD)
        """State.LOST, State.SLIPPING or NO_HOLD. Only `relocalise` ends a fault."""
        self.is_confirmed: Flags = np.zeros(rows, bool)
        """Whether a scan has confirmed the pose since the pose was set."""
        self._prior = np.full(rows, Prior.START_POSE.value)
        self._contradictions_in_a_row = np.zeros(rows, int)
        self._slip, self._explained_slip = np.zeros(rows, complex), np.zeros(rows)
        """The decaying sum of recent corrections, and the part that uncertainty explains, m."""

    @property
    def is_consistent(self) -> Flags:
        """Which robots' last scans agreed with their poses, and hardly moved them."""
        return (
            self.is_confirmed
            & (self._contradictions_in_a_row == 0)
            & (np.abs(self._slip) < _USUAL_SLIP)
        )

    def relocalise(self, rows: Ints, prior: Prior) -> None:
        """Clear these robots' faults, and require scans to confirm their poses anew."""
        self.fault[rows], self.is_confirmed[rows], self._prior[rows] = NO_HOLD, False, prior.value
        self._slip[rows], self._contradictions_in_a_row[rows] = 0, 0

    def advance(self, elapsed: Floats, uncertainty: Floats) -> None:
        """Decay the slip by `elapsed` s, after which the positions have this `uncertainty` (m)."""
        fading = np.exp(-elapsed / _SLIP_MEMORY)
        self._slip *= fading
        self._explained_slip = np.maximum(self._explained_slip * fading, uncertainty)

    def is_unconfirmed(
        self, rows: Ints, fitting_share: Floats, returns: Ints, uncertainty: Floats, unmoved: Flags
    ) -> Flags:
        """Return which scans fail to confirm a pose that is still unconfirmed.

        `unmoved` says which robots' odometry reads as it does after bring-up on the start pose.
        """
        fits, prior = fitting_share >= GOOD_FIT, self._prior[rows]
        proven = fits & (uncertainty < MAX_FIX_UNCERTAINTY)
        plausible = (prior == Prior.START_POSE) & unmoved & (fits | (returns < _FEW_RETURNS))
        return ~(self.is_confirmed[rows] | (prior == Prior.INITIAL_POSE) | proven | plausible)

    def note_scans(self, rows: Ints, correction: Vectors, contradicted: Flags) -> None:
        """Record each scan's `correction` (m), and which poses the scans `contradicted`."""
        self._slip[rows] += correction
        self._contradictions_in_a_row[rows] = np.where(
            contradicted, self._contradictions_in_a_row[rows] + 1, 0
        )
        self.is_confirmed[rows] |= ~contradicted
        slipping = self.is_confirmed & (np.abs(self._slip) > _MAX_SLIP + self._explained_slip)
        self.fault[slipping & (self.fault == NO_HOLD)] = State.SLIPPING.value
        self.fault[self._contradictions_in_a_row >= _SCANS_TO_BE_LOST] = State.LOST.value
