"""Pose reports: what each robot tells its peers about its own pose.

They are sent alongside its odometry, or instead of it with `base.pose_sharing: reports`.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from fish_school.common.pose_report import POSE_PERIOD, REPORT_PERIOD, URGENT_PERIOD
from fish_school.control.batch import RobotBatch
from fish_school.control.origins import Origins
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction, wrap
from fish_school.scenario.guard import GuardSettings

REPORT_TIMEOUT = 2.0  # s without a report, after which a robot's controller is taken to be gone
MAX_AGE = 1e6
"""The age (s) given to a reported pose that was never accepted, or whose age is unknown."""
_MAX_UNREPORTED_CHANGE = 0.015  # m
_MAX_UNREPORTED_TURN = np.radians(2)
_DRIFT = 0.1  # m of error that a peer's odometry may add in each metre since its last report
_CHORD = 0.2  # m, the step in which a path's length is measured; well above a pose's noise
_UNREPORTED = np.array(complex(np.nan))


class Trust(IntEnum):
    """A robot's confidence in its own pose. A report gives the name, in lower case."""

    SOUND = 0
    ASSUMED = 1
    """Its odometry reads zero, as it should at the start. But it also would after a reboot."""
    UNSOUND = 2


class Reports(NamedTuple):
    """Pose reports as arrays, with one element for each robot."""

    trust: Ints
    position: Vectors
    """The robot's last accepted position, in the shared frame, m."""
    uncertainty: Floats
    """The bound on that position's error, m."""
    heading: Floats
    age: Floats
    """The pose's age when the report is sent, s. NaN unless the peers are to steer by it."""
    origin: Vectors = _UNREPORTED
    origin_heading: Floats = _UNREPORTED.real
    """With `origin`, the robot's odometry origin in the shared frame, m and rad."""


class ReportSchedule:
    """Decides when each robot reports: slowly as a rule, and quickly in doubt or after a change."""

    def __init__(self, batch: RobotBatch, dt: float) -> None:
        rows, self._dt, self._revision = len(batch), dt, -1
        self._reports_pose = batch.base_flag("reports_pose")
        self._period = np.where(self._reports_pose, POSE_PERIOD, REPORT_PERIOD)
        self._heading = np.zeros(rows)
        self._trust, self._sent_at = np.full(rows, -1), np.full(rows, -np.inf)
        self._origin = Pose(np.zeros(rows, complex), np.zeros(rows))
        self._uncertainty, self._changed_at = np.zeros(rows), np.full(rows, -np.inf)

    def due(self, now: float, reports: Reports, in_doubt: Flags, revision: int) -> Flags:
        """Return which reports to send at `now` (s). Call this once in each control period.

        Robots are `in_doubt` if their poses do not quite follow their commands. While the
        estimator's `revision` stays the same, so do their origins.
        """
        origin = Pose(reports.origin, reports.origin_heading)
        if revision != self._revision:  # only to save work
            self._changed_at[self._has_changed(reports, origin)] = now
            self._revision = revision
        if self._reports_pose.any():
            # Peers align with this heading, and a school forms slowly if turns are reported late.
            turned = np.abs(wrap(reports.heading - self._heading)) > _MAX_UNREPORTED_TURN
            self._changed_at[self._reports_pose & turned] = now
        in_doubt = in_doubt | (reports.trust == Trust.UNSOUND.value)
        is_urgent = in_doubt | (now - self._changed_at < REPORT_PERIOD)
        period = np.where(is_urgent, URGENT_PERIOD, self._period)
        due = (now - self._sent_at >= period - self._dt / 2) | (reports.trust != self._trust)
        due &= np.isfinite(reports.position)  # a robot that has had no pose sends no report
        if due.any():
            self._trust[due], self._sent_at[due] = reports.trust[due], now
            self._uncertainty[due] = reports.uncertainty[due]
            np.copyto(self._heading, reports.heading, where=due)
            self._origin = origin.where(due, self._origin)
        return due

    def _has_changed(self, reports: Reports, origin: Pose) -> Flags:
        # The origin may be far off, so what counts is how its change moves the robot itself.
        turn = direction(self._origin.heading - origin.heading)
        as_reported = self._origin.position + turn * (reports.position - origin.position)
        moved = np.abs(as_reported - reports.position)
        change = np.maximum(moved, reports.uncertainty - self._uncertainty)
        return (change > _MAX_UNREPORTED_CHANGE) & np.isfinite(self._sent_at)


class PeerReports:
    """The last report of each peer, shaped (rows, robots in a school)."""

    def __init__(self, batch: RobotBatch, settings: GuardSettings, origins: Pose) -> None:
        shape = batch.is_peer.shape
        self._settings, self._is_peer, self._batch = settings, batch.is_peer, batch
        self.origins = Origins(origins)
        """Where each peer's pose source reads zero."""
        self._has_origin = batch.school_base_flag("stream_in_odom_frame")
        self._max_speed = batch.school_base_setting("max_speed")
        self._veer = np.where(
            batch.school_base_flag("has_gyro"),
            batch.school_base_setting("gyro_bias") / batch.motion.speed,
            batch.school_base_setting("wheel_veer"),
        )
        """By how much each robot's odometry may miss a turn, rad/m."""
        self._trust, self._position = (
            np.full(shape, Trust.SOUND.value),
            batch.starts.position.copy(),
        )
        self._arrived_at = np.full(shape, -np.inf)
        self.uncertainty: Floats = np.full(shape, settings.pose_error)
        """The error bound (m) of each peer's position; never less than `guard.pose_error`."""
        self.distrusted: Flags = np.zeros(shape, bool)
        """Peers whose last report had the trust `unsound`."""
        self._corrected = batch.school_base_flag("corrected_on_board")
        self.unlocated: Flags = batch.is_peer & batch.school_base_flag("is_corrected")
        """Peers whose odometry cannot be used yet, since its origin is unknown."""
        self.reports_pose = batch.is_peer & [robot.base.reports_pose for robot in batch.robots]
        """Peers that are known by their reports alone."""
        self.carry_poses = bool(self.reports_pose.any())
        self._heading = np.zeros(shape)
        self._new_pose_at = np.full(shape, -np.inf)
        """When (s) each peer itself received its reported pose; minus infinity once it is used."""

    def update(
        self, now: float, reports: Reports, arrived: Flags, since: float | None = None
    ) -> None:
        """Store the `reports` that have `arrived` at `now` (s), or between `since` and `now`."""
        arrived = arrived & self._is_peer
        uncertainty = np.maximum(reports.uncertainty, self._settings.pose_error)
        np.copyto(self._trust, reports.trust, where=arrived)
        np.copyto(self._position, reports.position, where=arrived)
        np.copyto(self.uncertainty, uncertainty, where=arrived)
        np.copyto(self._arrived_at, now, where=arrived)
        self.distrusted = self._trust == Trust.UNSOUND.value
        located = arrived & ~self.distrusted
        self.unlocated &= ~located
        located &= self._has_origin & np.isfinite(reports.origin)
        origins = Pose(reports.origin, reports.origin_heading)
        self.origins.move(..., origins.where(located, self.origins.pose))
        if self.carry_poses:
            np.copyto(self._heading, reports.heading, where=arrived)
            sent_at = now if since is None else since
            np.copyto(self._new_pose_at, sent_at - np.fmin(reports.age, MAX_AGE), where=arrived)

    def locate(self, peers: Flags, origin: Pose, position: Vectors) -> None:
        """Set the `origin` of peers that have no controller, and the resulting `position` (m).

        The origin comes from a peer's own localiser, or from the operator.
        """
        self.origins.move(..., origin.where(peers, self.origins.pose))
        np.copyto(self._position, position, where=peers)
        self.uncertainty[peers], self.unlocated[peers] = self._settings.pose_error, False

    def recall(self, peers: Flags, position: Vectors, uncertainty: Floats) -> None:
        """Restore the saved `position` and `uncertainty` (m) of peers that have not reported."""
        peers = peers & ~self.has_controller
        np.copyto(self._position, position, where=peers)
        np.copyto(self.uncertainty, np.fmax(uncertainty, self._settings.pose_error), where=peers)

    def take_poses(
        self, poses: Pose, arrived: Flags, received_at: Floats | float
    ) -> tuple[Pose, Flags, Floats]:
        """Return `poses` and `arrived`, with the reported poses substituted where they apply.

        Also return the time (s) from which each pose's age counts. A reported pose's age includes
        the time that it waited on its own robot, so that only transport delays count towards
        `guard.latency`. Every report counts as a pose, however old, since it shows that its robot
        is there.
        """
        reported, new_at = self.reports_pose, self._new_pose_at
        self._new_pose_at = np.full(new_at.shape, -np.inf)
        return (
            Pose(self._position, self._heading).where(reported, poses),
            np.where(reported, np.isfinite(new_at), arrived),
            np.where(reported, new_at, received_at),
        )

    def uncertainty_at(self, position: Vectors) -> Floats:
        """Return each peer's error bound (m), with the drift of driving on to `position` (m)."""
        if not (drifts := self._corrected | self._batch.drifts).any():  # only to save work
            return self.uncertainty
        return self.uncertainty + _DRIFT * drifts * np.abs(position - self._position)

    def add_drift(self, now: float, position: Vectors) -> None:
        """Accumulate the drift of the peers that are not reporting, now at `position` (m)."""
        if not (drifts := self._corrected | self._batch.drifts).any():  # only to save work
            return
        step = np.abs(position - self._position)
        if not (due := (step > _CHORD) & self._is_peer & drifts & ~self.is_current(now)).any():
            return
        # The slope of drift = _DRIFT * distance + veer * distance**2 / 2, at the drift so far.
        drift = self.uncertainty - self._settings.pose_error
        self.uncertainty += due * step * np.sqrt(_DRIFT**2 + 2 * self._veer * drift)
        np.copyto(self._position, position, where=due)

    @property
    def has_controller(self) -> Flags:
        """Peers that have ever reported. The others are parked, or driven by hand."""
        return np.isfinite(self._arrived_at)

    def is_current(self, now: float) -> Flags:
        """Return which peers' controllers are still reporting."""
        return now - self._arrived_at < REPORT_TIMEOUT

    def confirms(self, now: float, position: Vectors, seen_elsewhere: Flags) -> Flags:
        """Return which peers have recently reported being at `position` (m, shared frame).

        A report with the trust `assumed` does not count for a peer that was `seen_elsewhere`.
        """
        age = now - self._arrived_at
        trusted = np.where(seen_elsewhere, self._trust == Trust.SOUND, ~self.distrusted)
        driven = self._max_speed * (np.minimum(age, REPORT_PERIOD) + self._settings.latency)
        agrees = np.abs(position - self._position) <= 2 * self._settings.pose_error + driven
        return trusted & agrees & self.is_current(now)

    def forget(self, peers: Flags) -> None:
        """Treat these peers as robots that have no controller, until they report again."""
        self.unlocated |= peers & self._is_peer & self._corrected
        self._trust[peers], self._arrived_at[peers] = Trust.SOUND.value, -np.inf
        self.distrusted[peers] = False
