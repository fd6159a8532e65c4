"""Corrections from an outside localiser, such as AMCL, as map-to-odom transforms."""

from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.estimation.pose_check import HEADING_JUMP
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose
from fish_school.scenario.guard import GuardSettings

_ROUNDING = 1e-4  # m and rad by which a transform may change when it is only republished
_JITTER = np.array([[0.01], [np.radians(0.5)]])  # m and rad of TF extrapolation error


class Correction(NamedTuple):
    """A localiser's estimate of a robot's odometry origin, m and rad in the shared frame."""

    position: complex
    heading: float
    outdated: bool
    """Whether it is older than the odometry received so far."""


class Corrections:
    """Filters each robot's corrections: ignores repeats, and withholds implausible jumps."""

    def __init__(self, batch: RobotBatch, settings: GuardSettings) -> None:
        rows = len(batch)
        self._max_step = np.array([[settings.jump], [HEADING_JUMP]])
        self._repeats = batch.base_flag("corrected_on_board")
        """Robots corrected over TF, which repeats the last transform of a stalled localiser."""
        self.awaited = batch.base_flag("has_outside_localiser")
        """The robots that have no pose until their next correction, which may be of any size."""
        self.newest = Pose(np.full(rows, np.nan, complex), np.zeros(rows))
        self.pending: Flags = np.zeros(rows, bool)
        """The robots whose `newest` correction has not been applied."""
        self.jumped: Flags = np.zeros(rows, bool)
        """The robots whose pending correction would move the pose too far."""
        self.outdated: Flags = np.zeros(rows, bool)

    def receive(self, rows: Ints, origins: Pose, outdated: bool) -> None:
        """Store new corrections. An `outdated` one is used only if a correction is `awaited`."""
        change = np.abs(origins.seen_from(self.newest.at(rows)))
        is_new = ~(self._repeats[rows] & (change < _ROUNDING).all(axis=0))
        is_new &= np.isfinite(origins).all(axis=0) & (self.awaited[rows] | (not outdated))
        rows = rows[is_new]
        self.newest.position[rows], self.newest.heading[rows] = origins.at(is_new)
        self.pending[rows], self.outdated[rows] = True, outdated

    def take(self, arrived: Flags, step: Pose, drift: tuple[Floats, Floats]) -> Flags:
        """Return the rows whose `newest` correction to apply, and mark those as applied.

        `step` is how far each correction would move the pose, and `drift` (m and rad) is how wrong
        that pose may be by now.
        """
        too_far = (np.abs(step) > self._max_step + drift).any(axis=0) & ~self.awaited
        np.copyto(self.jumped, self.pending & too_far, where=arrived)
        is_jitter = (np.abs(step) < _JITTER).all(axis=0) & self._repeats & ~self.awaited
        self.pending &= ~(arrived & is_jitter)
        applied = arrived & self.pending & ~too_far
        self.pending &= ~applied
        self.awaited &= ~applied
        return applied

    def has_replaced(self, origin: Pose) -> Flags:
        """Return the rows whose newest correction differs from `origin`, and is not outdated."""
        has_correction = np.isfinite(self.newest.position) & ~self.outdated
        return has_correction & (np.abs(origin.seen_from(self.newest)) > _JITTER).any(axis=0)

    def resume(self, rows: Flags, origin: Pose) -> None:
        """Restore `origin` as the last correction, so that a repeat of it is ignored."""
        self.newest = origin.where(rows & self._repeats, self.newest)
        self.awaited &= ~rows
        self.pending &= ~rows

    def clear_faults(self) -> None:
        """Apply a start order: accept the corrections that have jumped."""
        self.awaited |= self.jumped
