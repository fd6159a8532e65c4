"""What each robot last heard of its peers."""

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
    """The newest believed poses in the shared frame, shaped (rows, robots in a school).

    A row's own column only mirrors its pose estimator. If a peer's pose is not believed, the last
    believed one stays and grows old, as if the robot had fallen silent. The guard then allows for
    all that it may have driven since (docs/safety.md, term 3).
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch, origins: Pose) -> None:
        """Take the `origins` at which the robots' pose sources read zero at first."""
        shape, settings = batch.is_peer.shape, scenario.guard
        dead_reckons = batch.school_base_flag("dead_reckons")
        self.reports = PeerReports(batch, settings, origins)
        self.timeout: Floats = settings.pose_timeout + POSE_PERIOD * self.reports.reports_pose
        """The age (s) past which each pose is stale. One lost report must not make it so."""
        self.poses = Pose(batch.starts.position.copy(), batch.starts.heading.copy())
        """A robot that was never heard has its start pose here, with an infinite age."""
        self._reset_reading = np.where(
            dead_reckons, batch.starts.seen_from(origins).position, np.nan
        )
        """What the odometry of each robot that steers by it reads once it is reset."""
        self._readings = batch.starts.seen_from(origins)
        """The newest finite ones, as they came."""
        self.not_finite: Flags = np.zeros(shape, bool)
        """Robots whose newest pose had a NaN or an infinity in it."""
        self.jumped: Flags = np.zeros(shape, bool)
        """Robots whose newest finite pose was out of reach of their last believed one."""
        self.dropped: Flags = batch.is_peer & [robot.joins_later for robot in batch.robots]
        """Peers that are said to be off the floor, until any pose arrives, even a bad one."""
        self.expected_at_start: Flags = batch.is_peer & dead_reckons
        """Peers that steer by odometry, of which no pose has been believed yet."""
        self._settings, self._starts = settings, batch.starts
        self._start_heading_error = 2 * settings.heading_tolerance
        self._is_peer, self._own_cells = batch.is_peer, batch.own_cells
        self._max_speed = batch.school_base_setting("max_speed")
        self._radius = batch.school_base_setting("radius")
        self._on_floor: Flags = np.zeros(shape, bool)
        """Robots of which a pose has been believed, since the start or since they were dropped."""
        self._seen_in_run: Flags = np.zeros(shape, bool)
        """Robots whose last believed pose came while the school ran, and was not being handled."""
        self.seems_reset: Flags = np.zeros(shape, bool)
        """Peers that have come back from elsewhere with odometry that reads zero."""
        self._newest_refused: Flags = np.zeros(shape, bool)
        self._arrived_at = np.full(shape, _NEVER)
        """When the newest pose came, believed or not."""
        self._believed_at = np.full(shape, _NEVER)
        """When the pose in `poses` came."""
        self._travel_time = np.full(shape, np.inf)
        """How long each robot may have driven since. Infinite lets a first pose be anywhere."""

    def update(
        self, now: float, readings: Pose, arrived: Flags, dated: Floats | float, running: Flags
    ) -> None:
        """Take the `readings` of the robots' pose sources that have `arrived` by `now` (s).

        Their age counts from `dated`. Rows are `running` if the operator lets them move.
        """
        self._forget_jumps_of_silent_peers(now)
        self._update_travel_time(now)
        finite = np.zeros(self._is_peer.shape, bool)
        finite[:] = np.isfinite(readings.position) & np.isfinite(readings.heading)
        self._readings = readings.where(arrived & finite, self._readings)
        poses = self.reports.origins.apply(self._readings)
        if self.reports.carry_poses:
            poses, arrived, dated = self.reports.take_poses(poses, arrived, dated)
            finite |= self.reports.reports_pose

        finite &= arrived & self._is_peer
        poses = poses.where(finite, self.poses)
        moved = np.abs(poses.position - self.poses.position)
        reachable = moved <= self._settings.jump + self._max_speed * self._travel_time
        believed = finite & self._believe(now, poses, moved, reachable)

        np.copyto(self._arrived_at, now, where=arrived)
        np.copyto(self.dropped, False, where=arrived)
        np.copyto(self.not_finite, ~finite, where=arrived)
        np.copyto(self._newest_refused, ~believed, where=arrived)
        np.copyto(self.jumped, ~reachable & ~believed, where=finite)
        np.copyto(self.poses.position, poses.position, where=believed)
        np.copyto(self.poses.heading, poses.heading, where=believed)
        np.copyto(self._believed_at, dated, where=believed)
        self.expected_at_start &= ~believed
        np.copyto(self._seen_in_run, running[:, None], where=believed)
        self._on_floor |= believed
        self.reports.add_drift(now, self.poses.position)

    def mirror_own(self, pose: Pose, believed_at: Floats) -> None:
        """Put each row's own pose (shared frame), and when it came (s), into its own column."""
        own = self._own_cells
        self.poses.position[own], self.poses.heading[own] = pose
        self._believed_at[own] = believed_at

    def discs(self) -> tuple[Vectors, Floats]:
        """Return the centres and the radii (m) of the discs that the peers lie within."""
        radius = np.where(self._on_floor, self._radius + self.uncertainty, -np.inf)
        return self.poses.position, radius

    @property
    def uncertainty(self) -> Floats:
        """How wrong each peer's position may be, m."""
        return self.reports.uncertainty_at(self.poses.position)

    def age(self, now: float) -> Floats:
        """Return the seconds since each believed pose arrived; infinite if none has."""
        return now - self._believed_at

    def age_as_reported(self, now: float) -> Floats:
        """Return the same, less the wait for the next report of a peer that reports its pose."""
        between_reports = self.reports.reports_pose & ~self.silent(now)
        return self.age(now) - np.where(between_reports, now - self._arrived_at, 0)

    def silent(self, now: float) -> Flags:
        """Return which peers have had no pose believed for longer than their `timeout`."""
        return self._is_peer & (self.age(now) > self.timeout)

    def is_arriving(self, now: float) -> Flags:
        """Return of which robots a pose has come lately, believed or not."""
        return now - self._arrived_at <= self.timeout

    def disbelieved(self, now: float) -> Flags:
        """Return which of the silent peers do send poses."""
        return self.silent(now) & self.is_arriving(now) & self._newest_refused

    def lost(self, now: float) -> Flags:
        """Return which of the silent peers were last seen in a run, away from their starts."""
        away = np.abs(self.poses.position - self._starts.position) > 2 * self._settings.pose_error
        return self.silent(now) & self._on_floor & self._seen_in_run & away

    def drop(self, now: float, robots: Flags) -> None:
        """Take these robots of a school to be off the floor. A row that hears one keeps it."""
        gone = robots & self.silent(now) & ~self.dropped
        self.dropped |= gone
        self._let_be_anywhere(gone)

    def clear_faults(self, now: float) -> None:
        """Believe the next pose of each peer that has been disbelieved, wherever it is.

        A peer whose controller is running must still vouch for it, and one whose odometry was
        reset in mid-run needs `place_at_start`.
        """
        excepted = self.reports.is_current(now) | (self.seems_reset & self.lost(now))
        self.reports.forget(~excepted)
        self._let_be_anywhere((self.jumped | self.disbelieved(now)) & self._is_peer & ~excepted)

    def place_at_start(self, now: float, robots: Flags) -> None:
        """Take the operator's word that these robots of a school stand on their start poses.

        A peer whose controller is running does that itself, and reports its new origin.
        """
        placed = robots & self._is_peer & np.isfinite(self._reset_reading) & self.is_arriving(now)
        placed &= ~self.reports.is_current(now)
        self.reports.forget(placed)
        self.reports.locate(placed, origin_for(self._readings, self._starts), self._starts.position)
        self._let_be_anywhere(placed)

    def correct(self, now: float, robots: Flags, origin: Pose) -> None:
        """Take the `origin` that a robot's localiser gives, unless its controller speaks for it."""
        peers = robots & self._is_peer & ~self.reports.is_current(now)
        self.reports.locate(peers, origin, origin.compose(self._readings).position)

    def resume(self, row: int, last_seen: Vectors, uncertainty: Floats) -> None:
        """Take a row to have been restarted in mid-run, when no robot need be at its start.

        `last_seen` is where it had each robot (m, shared frame) or NaN, with an `uncertainty` (m).
        """
        known = (np.arange(len(self.dropped)) == row)[:, None] & np.isfinite(last_seen)
        known &= self._is_peer
        self.expected_at_start[row] = False
        self._let_be_anywhere(known)
        np.copyto(self.poses.position, last_seen, where=known)
        self._on_floor[known] = self._seen_in_run[known] = True
        self.reports.recall(known, last_seen, uncertainty)

    def last_seen(self, row: int) -> Vectors:
        """Return where a row last believed each peer to be (m); NaN if it is off the floor."""
        return np.where(self._on_floor[row], self.poses.position[row], np.nan)

    def _let_be_anywhere(self, robots: Flags) -> None:
        self._on_floor[robots] = False
        self._believed_at[robots] = _NEVER
        self._travel_time[robots] = np.inf
        self.jumped[robots] = False

    def _believe(self, now: float, poses: Pose, moved: Floats, reachable: Flags) -> Flags:
        """Return which poses carry on from the last ones, or have their own robot's word."""
        both_errors = 2 * self._settings.pose_error
        believed, silent = reachable, self.silent(now)
        if silent.any() or not reachable.all():  # only to save work
            # A peer that returns somewhere else may have driven there, or have lost its place.
            elsewhere = silent & (moved > both_errors)
            zero = self.reports.origins.apply(Pose(self._reset_reading, self.poses.heading))
            at_origin = np.abs(poses.position - zero.position) <= both_errors
            np.copyto(self.seems_reset, at_origin & self._on_floor, where=elsewhere)
            needs_word = elsewhere & (self.reports.has_controller | self.seems_reset)
            # Odometry that does not begin at zero is only right if its robot knows why.
            turned = np.abs(wrap(poses.heading - self.poses.heading)) > self._start_heading_error
            needs_word |= self.expected_at_start & (elsewhere | turned)
            vouched = self.reports.vouch_for(now, poses.position, seen_elsewhere=self._on_floor)
            believed = (reachable & ~needs_word) | vouched
        return believed & ~self.reports.distrusted & ~self.reports.unlocated

    def _forget_jumps_of_silent_peers(self, now: float) -> None:
        """Treat a peer that jumped and then sent nothing like any other: it may have driven on.

        Its reach then counts from its last believed pose, and so may take in the pose that jumped.
        """
        if self.jumped.any():
            np.copyto(self.jumped, False, where=self._is_peer & ~self.is_arriving(now))

    def _update_travel_time(self, now: float) -> None:
        travel_time = self.age(now) + self._settings.latency
        # It stops growing after a jump, or a wrong pose would come within reach just by waiting.
        growing = ~self.jumped & (self._believed_at != _NEVER)
        np.copyto(self._travel_time, travel_time, where=growing)
