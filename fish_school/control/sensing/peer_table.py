"""The poses that each robot has received from its peers, and which of them it accepts."""

import numpy as np

from fish_school.common.pose_report import POSE_PERIOD
from fish_school.control.batch import RobotBatch
from fish_school.control.origins import origin_for
from fish_school.control.sensing.reports import PeerReports
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.model import Scenario

_NEVER = -np.inf
"""The time of something that has not happened yet, which makes its age infinite."""


class PeerTable:
    """The newest accepted poses in the shared frame, shaped (rows, robots in a school).

    A row's own column only mirrors its pose estimator. If a peer's pose is rejected, the last
    accepted one stays and ages, as if the peer had fallen silent. The guard then allows for all
    that the peer may have driven since (docs/concepts/safety.md, term 3).
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch, origins: Pose) -> None:
        """`origins` are the initial origins of the robots' pose sources, in the shared frame."""
        shape, settings = batch.is_peer.shape, scenario.guard
        dead_reckons = batch.school_base_flag("dead_reckons")
        self.reports = PeerReports(batch, settings, origins)
        self.timeout: Floats = settings.pose_timeout + POSE_PERIOD * self.reports.reports_pose
        """The age (s) past which each pose is stale. One lost report must not make it so."""
        self.poses = Pose(batch.starts.position.copy(), batch.starts.heading.copy())
        """The poses. A robot with none yet has its start pose here, with an infinite age."""
        self._reset_reading = np.where(
            dead_reckons, batch.starts.seen_from(origins).position, np.nan
        )
        """The position that each dead-reckoning robot's odometry reads after a reset; else NaN."""
        self._readings = batch.starts.seen_from(origins)
        """The newest finite readings, each in its source's own frame."""
        self.not_finite: Flags = np.zeros(shape, bool)
        """Robots whose newest pose had a NaN or an infinity in it."""
        self.jumped: Flags = np.zeros(shape, bool)
        """Robots whose newest finite pose was out of reach of their last accepted one."""
        self.dropped: Flags = batch.is_peer & [robot.joins_later for robot in batch.robots]
        """Peers that are said to be off the floor, until any pose arrives, even a bad one."""
        self.expected_at_start: Flags = batch.is_peer & dead_reckons
        """Dead-reckoning peers from which no pose has been accepted yet."""
        self._settings, self._starts = settings, batch.starts
        self._start_heading_error = 2 * settings.heading_tolerance
        self._is_peer, self._own_cells = batch.is_peer, batch.own_cells
        self._max_speed = batch.school_base_setting("max_speed")
        self._radius = batch.school_base_setting("radius")
        self._on_floor: Flags = np.zeros(shape, bool)
        """Robots that have had a pose accepted, since the start or since they were dropped."""
        self._seen_in_run: Flags = np.zeros(shape, bool)
        """Robots whose last accepted pose came during a run, when nobody would be carrying them."""
        self.seems_reset: Flags = np.zeros(shape, bool)
        """Peers that were last seen elsewhere, and have returned with odometry that reads zero."""
        self._newest_rejected: Flags = np.zeros(shape, bool)
        self._arrived_at = np.full(shape, _NEVER)
        """When the newest pose arrived, accepted or not, s."""
        self._accepted_at = np.full(shape, _NEVER)
        """When the pose in `poses` arrived, s."""
        self._travel_time = np.full(shape, np.inf)
        """How long (s) each robot may have driven since. Infinity lets a first pose be anywhere."""

    def update(
        self,
        now: float,
        readings: Pose,
        arrived: Flags,
        received_at: Floats | float,
        running: Flags,
    ) -> None:
        """Process the `readings` of the robots' pose sources that have `arrived` by `now` (s).

        Their age counts from `received_at`. Rows are `running` if the operator lets them move.
        """
        self._forget_jumps_of_silent_peers(now)
        self._update_travel_time(now)
        finite = np.zeros(self._is_peer.shape, bool)
        finite[:] = np.isfinite(readings.position) & np.isfinite(readings.heading)
        self._readings = readings.where(arrived & finite, self._readings)
        poses = self.reports.origins.apply(self._readings)
        if self.reports.carry_poses:
            poses, arrived, received_at = self.reports.take_poses(poses, arrived, received_at)
            finite |= self.reports.reports_pose

        finite &= arrived & self._is_peer
        poses = poses.where(finite, self.poses)
        moved = np.abs(poses.position - self.poses.position)
        reachable = moved <= self._settings.jump + self._max_speed * self._travel_time
        accepted = finite & self._accept(now, poses, moved, reachable)

        np.copyto(self._arrived_at, now, where=arrived)
        np.copyto(self.dropped, False, where=arrived)
        np.copyto(self.not_finite, ~finite, where=arrived)
        np.copyto(self._newest_rejected, ~accepted, where=arrived)
        np.copyto(self.jumped, ~reachable & ~accepted, where=finite)
        np.copyto(self.poses.position, poses.position, where=accepted)
        np.copyto(self.poses.heading, poses.heading, where=accepted)
        np.copyto(self._accepted_at, received_at, where=accepted)
        self.expected_at_start &= ~accepted
        np.copyto(self._seen_in_run, running[:, None], where=accepted)
        self._on_floor |= accepted
        self.reports.add_drift(now, self.poses.position)

    def mirror_own(self, pose: Pose, accepted_at: Floats) -> None:
        """Put each row's own pose (shared frame), and when it came (s), into its own column."""
        own = self._own_cells
        self.poses.position[own], self.poses.heading[own] = pose
        self._accepted_at[own] = accepted_at

    def discs(self) -> tuple[Vectors, Floats]:
        """Return the centres and the radii (m) of the discs that the peers lie within."""
        radius = np.where(self._on_floor, self._radius + self.uncertainty, -np.inf)
        return self.poses.position, radius

    @property
    def uncertainty(self) -> Floats:
        """The bound on the error of each peer's position, m."""
        return self.reports.uncertainty_at(self.poses.position)

    def age(self, now: float) -> Floats:
        """Return the seconds since each accepted pose arrived; infinite if none has."""
        return now - self._accepted_at

    def age_as_reported(self, now: float) -> Floats:
        """Return `age`, less the time since the last report for peers known by reports alone."""
        between_reports = self.reports.reports_pose & ~self.silent(now)
        return self.age(now) - np.where(between_reports, now - self._arrived_at, 0)

    def silent(self, now: float) -> Flags:
        """Return which peers have had no pose accepted for longer than their `timeout`."""
        return self._is_peer & (self.age(now) > self.timeout)

    def is_arriving(self, now: float) -> Flags:
        """Return which robots' poses have arrived within their `timeout`, accepted or not."""
        return now - self._arrived_at <= self.timeout

    def rejected(self, now: float) -> Flags:
        """Return which peers are silent because their poses arrive but are rejected."""
        return self.silent(now) & self.is_arriving(now) & self._newest_rejected

    def lost(self, now: float) -> Flags:
        """Return which of the silent peers were last seen in a run, away from their starts."""
        away = np.abs(self.poses.position - self._starts.position) > 2 * self._settings.pose_error
        return self.silent(now) & self._on_floor & self._seen_in_run & away

    def drop(self, now: float, robots: Flags) -> None:
        """Mark these robots of a school as off the floor, in the rows where they are silent."""
        gone = robots & self.silent(now) & ~self.dropped
        self.dropped |= gone
        self._forget_position(gone)

    def clear_faults(self, now: float) -> None:
        """Accept the next pose of each peer that has been rejected, wherever it is.

        A peer whose controller is running must still confirm that pose, and one whose odometry was
        reset in mid-run needs `place_at_start`.
        """
        exempt = self.reports.is_current(now) | (self.seems_reset & self.lost(now))
        self.reports.forget(~exempt)
        self._forget_position((self.jumped | self.rejected(now)) & self._is_peer & ~exempt)

    def place_at_start(self, now: float, robots: Flags) -> None:
        """Apply a zero order: these robots of a school stand on their start poses.

        A peer whose controller is running does that itself, and reports its new origin.
        """
        placed = robots & self._is_peer & np.isfinite(self._reset_reading) & self.is_arriving(now)
        placed &= ~self.reports.is_current(now)
        self.reports.forget(placed)
        self.reports.locate(placed, origin_for(self._readings, self._starts), self._starts.position)
        self._forget_position(placed)

    def correct(self, now: float, robots: Flags, origin: Pose) -> None:
        """Apply the `origin` from a peer's localiser, unless the peer's controller is reporting."""
        peers = robots & self._is_peer & ~self.reports.is_current(now)
        self.reports.locate(peers, origin, origin.compose(self._readings).position)

    def resume(self, row: int, last_seen: Vectors, uncertainty: Floats) -> None:
        """Restore a row's peers after a restart in mid-run, when none need be at its start.

        `last_seen` is each robot's saved position (m, shared frame) or NaN, with its `uncertainty`
        (m).
        """
        known = (np.arange(len(self.dropped)) == row)[:, None] & np.isfinite(last_seen)
        known &= self._is_peer
        self.expected_at_start[row] = False
        self._forget_position(known)
        np.copyto(self.poses.position, last_seen, where=known)
        self._on_floor[known] = self._seen_in_run[known] = True
        self.reports.recall(known, last_seen, uncertainty)

    def last_seen(self, row: int) -> Vectors:
        """Return a row's last accepted position (m) of each peer; NaN if it is off the floor."""
        return np.where(self._on_floor[row], self.poses.position[row], np.nan)

    def _forget_position(self, robots: Flags) -> None:
        self._on_floor[robots] = False
        self._accepted_at[robots] = _NEVER
        self._travel_time[robots] = np.inf
        self.jumped[robots] = False

    def _accept(self, now: float, poses: Pose, moved: Floats, reachable: Flags) -> Flags:
        """Return which poses continue from the last ones, or are confirmed by a pose report."""
        both_errors = 2 * self._settings.pose_error
        accepted, silent = reachable, self.silent(now)
        if silent.any() or not reachable.all():  # only to save work
            # A peer that returns somewhere else may have driven there, or may have a wrong pose.
            elsewhere = silent & (moved > both_errors)
            zero = self.reports.origins.apply(Pose(self._reset_reading, self.poses.heading))
            at_origin = np.abs(poses.position - zero.position) <= both_errors
            np.copyto(self.seems_reset, at_origin & self._on_floor, where=elsewhere)
            needs_confirmation = elsewhere & (self.reports.has_controller | self.seems_reset)
            # Odometry that does not begin at zero is accepted only if its own robot confirms it.
            turned = np.abs(wrap(poses.heading - self.poses.heading)) > self._start_heading_error
            needs_confirmation |= self.expected_at_start & (elsewhere | turned)
            confirmed = self.reports.confirms(now, poses.position, seen_elsewhere=self._on_floor)
            accepted = (reachable & ~needs_confirmation) | confirmed
        return accepted & ~self.reports.distrusted & ~self.reports.unlocated

    def _forget_jumps_of_silent_peers(self, now: float) -> None:
        """Treat a peer that jumped and then sent nothing like any other: it may have driven on.

        Its reach then counts from its last accepted pose, and so may include the pose that jumped.
        """
        if self.jumped.any():
            np.copyto(self.jumped, False, where=self._is_peer & ~self.is_arriving(now))

    def _update_travel_time(self, now: float) -> None:
        travel_time = self.age(now) + self._settings.latency
        # It stops growing after a jump, or a wrong pose would come within reach just by waiting.
        growing = ~self.jumped & (self._accepted_at != _NEVER)
        np.copyto(self._travel_time, travel_time, where=growing)
