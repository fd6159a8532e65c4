"""The corrections of another program's localiser, such as AMCL, each as an origin of odometry."""

from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.estimation.pose_check import HEADING_JUMP
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose
from fish_school.scenario.guard import GuardSettings

_ROUNDING = 1e-4  # m and rad by which a transform may change when it is only sent again
_JITTER = np.array([[0.01], [np.radians(0.5)]])  # by which extrapolating alone may move a pose


class Correction(NamedTuple):
    """Where a localiser says that a robot's odometry reads zero, m and rad in the shared frame."""

    position: complex
    heading: float
    outdated: bool
    """Whether it dates from before the odometry that we have."""


class Corrections:
    """Has a row for each robot, and tells which corrections are news, and which can be right."""

    def __init__(self, batch: RobotBatch, settings: GuardSettings) -> None:
        rows = len(batch)
        self._max_step = np.array([[settings.jump], [HEADING_JUMP]])
        self._repeats = batch.base_flag("corrected_on_board")
        """TF goes on carrying the last transform of a localiser that has ceased to correct it."""
        self.awaited = batch.base_flag("has_outside_localiser")
        """The robots that have no pose until their localisers speak."""
        self.newest = Pose(np.full(rows, np.nan, complex), np.zeros(rows))
        self.pending: Flags = np.zeros(rows, bool)
        """The robots whose `newest` correction has not been taken."""
        self.jumped: Flags = np.zeros(rows, bool)
        """Those for which that is because it would move the pose too far."""
        self.outdated: Flags = np.zeros(rows, bool)

    def hear(self, rows: Ints, origins: Pose, outdated: bool) -> None:
        """Take corrections. One that is `outdated` is used only if there has been no other."""
        change = np.abs(origins.seen_from(self.newest.at(rows)))
        is_news = ~(self._repeats[rows] & (change < _ROUNDING).all(axis=0))
        is_news &= np.isfinite(origins).all(axis=0) & (self.awaited[rows] | (not outdated))
        rows = rows[is_news]
        self.newest.position[rows], self.newest.heading[rows] = origins.at(is_news)
        self.pending[rows], self.outdated[rows] = True, outdated

    def take(self, arrived: Flags, step: Pose, drift: tuple[Floats, Floats]) -> Flags:
        """Return the rows whose `newest` to apply, given the `step` that it would make them take.

        `drift` (m and rad) is how wrong their poses may be by now.
        """
        too_far = (np.abs(step) > self._max_step + drift).any(axis=0) & ~self.awaited
        np.copyto(self.jumped, self.pending & too_far, where=arrived)
        is_jitter = (np.abs(step) < _JITTER).all(axis=0) & self._repeats & ~self.awaited
        self.pending &= ~(arrived & is_jitter)
        taken = arrived & self.pending & ~too_far
        self.pending &= ~taken
        self.awaited &= ~taken
        return taken

    def has_replaced(self, origin: Pose) -> Flags:
        """Return the rows whose localisers have given another origin than this one, of late."""
        is_heard = np.isfinite(self.newest.position) & ~self.outdated
        return is_heard & (np.abs(origin.seen_from(self.newest)) > _JITTER).any(axis=0)

    def resume(self, rows: Flags, origin: Pose) -> None:
        """Take `origin` to be the last correction, so that a repeat of it is no news."""
        self.newest = origin.where(rows & self._repeats, self.newest)
        self.awaited &= ~rows
        self.pending &= ~rows

    def clear_faults(self) -> None:
        """Take a start order: a correction that has jumped is right."""
        self.awaited |= self.jumped
