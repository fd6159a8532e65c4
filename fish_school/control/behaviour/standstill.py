"""Telling from poses alone which peers are standing still."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose, wrap

UPDATE_PERIOD = 0.5  # s
_STANDING_AFTER = 4.0  # s; longer than a robot pauses in its cycle or behind the guard
_MIN_TURN = 0.3  # rad that count as having moved


class StandstillDetector:
    """How long each peer has kept its pose, shaped (rows, robots in a school)."""

    def __init__(self, batch: RobotBatch) -> None:
        self._batch, shape = batch, batch.is_peer.shape
        self._last_moved_at = Pose(np.full(shape, np.inf, complex), np.zeros(shape))
        self.duration: Floats = np.zeros(shape)
        """Seconds since each peer last moved."""
        self.set_off: Flags = np.zeros(shape, bool)
        """Peers that were standing until the last update, and have now moved."""

    @property
    def standing(self) -> Flags:
        """Peers that have stood for longer than schooling explains."""
        return self.duration >= _STANDING_AFTER

    def update(self, poses: Pose, may_move: Flags) -> None:
        """Take each robot's table of poses. Call this once in each UPDATE_PERIOD."""
        # Less than a slow robot covers in the time, and more than a pose's noise.
        distance = self._batch.motion.speed * _STANDING_AFTER / 4
        # A peer that stands has to go twice as far, so that noise never wakes a school.
        min_distance = np.where(self.standing, 2 * distance, distance)
        moved = np.abs(poses.position - self._last_moved_at.position) > min_distance
        moved |= np.abs(wrap(poses.heading - self._last_moved_at.heading)) > _MIN_TURN
        self.set_off = moved & self.standing
        self._last_moved_at = poses.where(moved, self._last_moved_at)
        # While a robot is held, its peers may well be held too, so that time does not count.
        self.duration[may_move] += UPDATE_PERIOD
        self.duration[moved] = 0
