"""Pose reports: what each robot tells its peers about its own pose, beside its odometry."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.scenario.guard import GuardSettings

REPORT_PERIOD = 0.5  # s
REPORT_TIMEOUT = 2.0  # s without a report, after which a robot's controller is taken to be gone
_URGENT_PERIOD = 0.1  # s between the reports of a robot in doubt, since any one may be lost


class Trust(IntEnum):
    """What a robot makes of its own pose."""

    SOUND = 0
    ASSUMED = 1
    """Its odometry reads zero, as it should at the start. But it also would after a reboot."""
    UNSOUND = 2


class Reports(NamedTuple):
    """One element for each robot."""

    trust: Ints
    position: Vectors
    """Where it last believed itself to be, in the shared frame, m."""
    uncertainty: Floats
    """How wrong that may be, m."""


class ReportSchedule:
    """Says when each robot reports: slowly while all is well, and at once when it is not."""

    def __init__(self, rows: int, settings: GuardSettings, dt: float) -> None:
        self._pose_error, self._dt = settings.pose_error, dt
        self._trust, self._sent_at = np.full(rows, -1), np.full(rows, -np.inf)

    def due(self, now: float, reports: Reports) -> Flags:
        """Return which reports to send at `now` (s). Call this once in each control period."""
        in_doubt = (reports.trust == Trust.UNSOUND) | (reports.uncertainty > self._pose_error)
        period = np.where(in_doubt, _URGENT_PERIOD, REPORT_PERIOD) - self._dt / 2
        due = (now - self._sent_at >= period) | (reports.trust != self._trust)
        due &= np.isfinite(reports.position)  # a robot that has had no pose has nothing to say
        self._trust[due], self._sent_at[due] = reports.trust[due], now
        return due


class PeerReports:
    """The last report of each peer, shaped (rows, robots in a school)."""

    def __init__(self, batch: RobotBatch, settings: GuardSettings) -> None:
        shape = batch.is_peer.shape
        self._settings, self._is_peer = settings, batch.is_peer
        self._max_speed = batch.school_base_setting("max_speed")
        self._trust, self._position = np.full(shape, Trust.SOUND.value), np.zeros(shape, complex)
        self._arrived_at = np.full(shape, -np.inf)
        self.uncertainty: Floats = np.full(shape, settings.pose_error)
        """How wrong (m) each peer's position may be. It is never less than `guard.pose_error`."""
        self.distrusted: Flags = np.zeros(shape, bool)
        """Peers whose last word was that their pose is unsound."""

    def update(self, now: float, reports: Reports, arrived: Flags) -> None:
        """Take in the `reports` that have `arrived` at `now` (s)."""
        arrived = arrived & self._is_peer
        uncertainty = np.maximum(reports.uncertainty, self._settings.pose_error)
        np.copyto(self._trust, reports.trust, where=arrived)
        np.copyto(self._position, reports.position, where=arrived)
        np.copyto(self.uncertainty, uncertainty, where=arrived)
        np.copyto(self._arrived_at, now, where=arrived)
        self.distrusted = self._trust == Trust.UNSOUND

    @property
    def has_controller(self) -> Flags:
        """Peers that have ever reported. The others are parked, or driven by hand."""
        return np.isfinite(self._arrived_at)

    def is_current(self, now: float) -> Flags:
        """Return which peers' controllers are still reporting."""
        return now - self._arrived_at < REPORT_TIMEOUT

    def vouch_for(self, now: float, position: Vectors, seen_elsewhere: Flags) -> Flags:
        """Return which peers have lately reported that they are at `position` (m, shared frame).

        One that only assumes so cannot outweigh having been `seen_elsewhere`.
        """
        age = now - self._arrived_at
        sure = np.where(seen_elsewhere, self._trust == Trust.SOUND, ~self.distrusted)
        driven = self._max_speed * (np.minimum(age, REPORT_PERIOD) + self._settings.latency)
        agrees = np.abs(position - self._position) <= 2 * self._settings.pose_error + driven
        return sure & agrees & self.is_current(now)

    def forget(self, peers: Flags) -> None:
        """Treat these peers as robots that have no controller, until they report again."""
        self._trust[peers], self._arrived_at[peers] = Trust.SOUND.value, -np.inf
        self.uncertainty[peers], self.distrusted[peers] = self._settings.pose_error, False
