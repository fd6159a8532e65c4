"""Agreeing on a course, with no goal and no leader."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.standstill import UPDATE_PERIOD
from fish_school.maths.arrays import Flags, Vectors, mean_where
from fish_school.maths.geometry import Pose, direction, unit

_MEMORY = 5.0  # s
_UNANIMITY = 4  # a power of the order, so that headings count only if nearly all agree
_FIRST_GUESS = 0.2  # cruise speeds
_JUMP = 6.0  # cruise speeds; a pose that moves faster has been corrected


class CourseFilter:
    """Smooths where the school as a whole has been going, and where all of it faces.

    Every robot filters the same poses, and forgets its past at a fixed rate, so they agree. The
    mean heading alone would not do: robots that make for their slots swing it. But their pulls add
    up to nothing, so they do not move the school's middle.
    """

    def __init__(self, batch: RobotBatch) -> None:
        self._batch = batch
        self._velocity = np.zeros(len(batch), complex)
        """In cruise speeds."""
        self._positions = np.full(batch.is_peer.shape, np.nan, complex)
        self._has_run = np.zeros(len(batch), bool)

    def update(self, poses: Pose, members: Flags, may_move: Flags) -> Vectors:
        """Take each robot's table of poses, once an UPDATE_PERIOD. Return a unit vector each."""
        moved = (poses.position - self._positions) / (self._batch.motion.speed * UPDATE_PERIOD)
        self._positions = np.where(members, poses.position, np.nan)
        facing = mean_where(direction(poses.heading), members)
        seen = mean_where(moved, members & (np.abs(moved) < _JUMP))
        seen += facing * np.abs(facing) ** _UNANIMITY
        smoothed = self._velocity + (seen - self._velocity) * UPDATE_PERIOD / _MEMORY
        # Until it may move, a robot may not have heard all of its peers.
        self._velocity = np.where(self._has_run, smoothed, _FIRST_GUESS * unit(facing))
        self._has_run |= may_move
        return unit(self._velocity, 1.0)
