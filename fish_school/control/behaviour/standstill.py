"""Telling from poses alone which peers are standing."""

import numpy as np

from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.model import Motion

LOOK_PERIOD = 0.5  # s
_TURN = 0.3  # rad
_STANDING = 4.0  # s; longer than a robot pauses in its cycle or behind the guard


class Stillness:
    """How long each peer has kept its pose, shaped (rows, robots in a school)."""

    def __init__(self, motion: Motion, shape: tuple[int, ...]) -> None:
        # Less than a slow robot covers in the time, and more than a pose's noise.
        self._step = motion.speed * _STANDING / 4
        self._anchor = Pose(np.full(shape, np.inf, complex), np.zeros(shape))
        self.duration: Floats = np.zeros(shape)
        self.set_off = np.zeros(shape, bool)
        """Peers that were standing until the last look, and have now moved."""

    @property
    def standing(self) -> Flags:
        """Peers that have stood for longer than schooling explains."""
        return self.duration >= _STANDING

    def look(self, poses: Pose, free: Flags) -> None:
        """Call once a LOOK_PERIOD. While a robot is held, its peers may well be held too."""
        step = self._step * (1 + self.standing)  # so that noise never wakes a school
        moved = np.abs(poses.position - self._anchor.position) > step
        moved |= np.abs(wrap(poses.heading - self._anchor.heading)) > _TURN
        self.set_off = moved & self.standing
        self._anchor = poses.where(moved, self._anchor)
        self.duration = (self.duration + LOOK_PERIOD * free[:, None]) * ~moved
