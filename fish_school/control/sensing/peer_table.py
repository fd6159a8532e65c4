"""What each robot last heard of every robot in its school, itself included."""

import numpy as np

from fish_school.common.pose_report import POSE_PERIOD
from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.localisation.localiser import Localiser
from fish_school.control.sensing.motion_check import heading_error
from fish_school.control.sensing.own_pose import OwnPoseCheck
from fish_school.control.sensing.reports import PeerReports, Reports, Trust
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.model import Scenario

_NEVER = -np.inf
"""The time of something that has not happened yet, which makes its age infinite."""
_HEADING_JUMP = np.radians(30)
"""A heading has jumped if it is this far beyond what the base can have turned, rad."""
_COASTING_TIME = 1.5
"""How long a robot may roll on after a stale pose has made it stop, s."""


class PeerTable:
    """The newest believed poses in the shared frame, shaped (rows, robots in a school).

    A pose must be finite to be believed. `own` then judges the robot's own, and `_believe_peers`
    the others. If a pose is not believed, the last believed one stays and grows old, as if the
    robot had fallen silent. The guard then allows for all that it may have driven since
    (docs/safety.md, term 3).
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch, braking: BrakingModel) -> None:
        shape, settings = batch.is_peer.shape, scenario.guard
        dead_reckons = np.array([robot.base.dead_reckons for robot in batch.robots])
        self.own = OwnPoseCheck(scenario, batch, braking)
        self.localiser = Localiser(scenario, batch)
        self.reports = PeerReports(batch, settings)
        self.timeout: Floats = settings.pose_timeout + POSE_PERIOD * self.reports.reports_pose
        """The age (s) past which each pose is stale. One lost report must not make it so."""
        self.poses = Pose(batch.starts.position.copy(), batch.starts.heading.copy())
        """A robot that was never heard has its start pose here, with an infinite age."""
        self.origins: Vectors = np.where(dead_reckons, batch.starts.position, np.nan)
        """Where each robot that steers by odometry would seem to be if that were reset."""
        self.not_finite: Flags = np.zeros(shape, bool)
        """Robots whose newest pose had a NaN or an infinity in it."""
        self.jumped: Flags = np.zeros(shape, bool)
        """Robots whose newest finite pose was out of reach of their last believed one."""
        self.dropped: Flags = batch.is_peer & [robot.joins_later for robot in batch.robots]
        """Peers that are said to be off the floor, until any pose arrives, even a bad one."""
        self.expected_at_start: Flags = batch.is_peer & dead_reckons
        """Peers that steer by odometry, of which no pose has been believed yet."""
        self._settings, self._starts = settings, batch.starts
        self._start_heading_error = 2 * heading_error(settings)
        self._is_peer, self._own_cells = batch.is_peer, batch.own_cells
        self._reports_pose = batch.base_flag("reports_pose")
        self._max_speed = batch.school_base_setting("max_speed")
        self._radius = batch.school_base_setting("radius")
        self._max_turn_rate = batch.base_setting("max_turn_rate")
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
        # A robot knows that it stopped when its own pose went stale. A peer may have driven on.
        own_travel_time = settings.pose_timeout + _COASTING_TIME
        self._max_travel_time = np.where(batch.is_peer, np.inf, own_travel_time)

    def update(
        self,
        now: float,
        poses: Pose,
        arrived: Flags,
        since: float | None = None,
        own_stamps: Floats | None = None,
    ) -> None:
        """Take in the `poses` (shared frame) that have `arrived`, at time `now` (s).

        If they may have come at any time from `since` on, their age counts from then.
        `own_stamps` say when each row's own pose was measured, on any clock (s); by default now.
        A robot that the `localiser` serves gives its bare odometry as its own pose.
        """
        own, shape = self._own_cells, self._is_peer.shape
        self._forget_jumps_of_silent_peers(now)
        self._update_travel_time(now)
        dated: Floats | float = now if since is None else since
        if self.reports.carry_poses:
            poses, arrived, dated = self.reports.take_poses(poses, arrived, dated)

        finite = np.zeros(shape, bool)
        finite[:] = arrived & np.isfinite(poses.position) & np.isfinite(poses.heading)
        poses = poses.where(finite, self.poses)
        as_measured = poses.at(own)
        if self.localiser.is_needed:
            self._localise(now, poses, finite[own])
        moved = np.abs(poses.position - self.poses.position)
        reachable = self._reachable(poses, moved)
        believed = finite & self._believe_peers(now, poses, moved, reachable)
        stamps = np.full(shape[0], now) if own_stamps is None else own_stamps
        believed[own] = self.own.believe(
            now, as_measured, stamps, finite[own], ~reachable[own], self.origins[own]
        )

        np.copyto(self._arrived_at, now, where=arrived)
        np.copyto(self.dropped, False, where=arrived)
        np.copyto(self.not_finite, ~finite, where=arrived)
        np.copyto(self._newest_refused, ~believed, where=arrived)
        np.copyto(self.jumped, ~reachable & ~believed, where=finite)
        np.copyto(self.poses.position, poses.position, where=believed)
        np.copyto(self.poses.heading, poses.heading, where=believed)
        np.copyto(self._believed_at, dated, where=believed)
        self.expected_at_start &= ~believed
        np.copyto(self._seen_in_run, self.own.running[:, None], where=believed)
        self._on_floor |= believed

    def own_reports(self, now: float) -> Reports:
        """Return what each row would tell its peers at `now` (s)."""
        own, trust = self._own_cells, self.own_trust
        position, heading = self.poses.at(own)
        if (has_none := ~np.isfinite(self.own.newest.position)).any():
            # Without a pose it has nothing to say, unless only its reports show that it is there.
            position[has_none & ~self._reports_pose] = np.nan
            trust[has_none] = Trust.UNSOUND.value
        age = np.where(self._reports_pose, now - self._believed_at[own], np.nan)
        return Reports(trust, position, self.own_uncertainty[0], heading, age)

    @property
    def own_trust(self) -> Ints:
        """The Trust that each row has in its own pose."""
        if not self.localiser.is_needed:  # only to save work
            return self.own.trust
        return np.where(self.localiser.is_sound, self.own.trust, Trust.UNSOUND.value)

    @property
    def own_uncertainty(self) -> tuple[Floats, Floats | float]:
        """How wrong each row's own position (m) may be; and its heading (rad), if it can tell."""
        if not self.localiser.is_needed:  # only to save work
            return self.own.uncertainty, 0.0
        position, heading = self.localiser.uncertainty
        return np.maximum(self.own.uncertainty, position), heading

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

    def drop(self, now: float, index: int) -> None:
        """Take the robot at `index` to be off the floor. A row that still hears it keeps it."""
        gone = self.silent(now) & (np.arange(self.dropped.shape[1]) == index)
        self.dropped |= gone
        self._let_be_anywhere(gone)

    def forgive(self, now: float) -> None:
        """Believe the next pose of each robot that has been disbelieved, wherever it is.

        A peer whose controller is running must still vouch for it, and one whose odometry was
        reset in mid-run needs `place_at_start`.
        """
        excepted = self.reports.is_current(now) | (self.seems_reset & self.lost(now))
        self.reports.forget(~excepted)
        forgiven = (self.jumped | self.disbelieved(now)) & self._is_peer & ~excepted
        forgiven[self._own_cells] = self.own.forgive()
        self._let_be_anywhere(forgiven)
        self.localiser.forgive()

    def place_at_start(self, now: float, index: int) -> None:
        """Take the operator's word that the robot at `index` stands on its start pose."""
        placed = ~self.reports.is_current(now) & (np.arange(self.dropped.shape[1]) == index)
        self.reports.forget(placed)
        self.own.place_at_start(placed[self._own_cells])
        self._let_be_anywhere(placed)

    def resume(self, row: int, last_seen: Vectors) -> None:
        """Take a row to have been restarted in mid-run, when no robot need be at its start.

        `last_seen` is where it had each robot before (m, shared frame), or NaN.
        """
        resumed = np.arange(len(self.dropped)) == row
        known = resumed[:, None] & np.isfinite(last_seen)
        self.own.resume(resumed)
        self.expected_at_start[row] = False
        self._let_be_anywhere(known | (resumed[:, None] & ~self._is_peer))
        np.copyto(self.poses.position, last_seen, where=known)
        self._on_floor[known] = self._seen_in_run[known] = True

    def last_seen(self, row: int) -> Vectors:
        """Return where a row last believed each robot to be (m); NaN if it is off the floor."""
        return np.where(self._on_floor[row], self.poses.position[row], np.nan)

    def _localise(self, now: float, poses: Pose, arrived: Flags) -> None:
        """Replace the odometry in the own cells of `poses` by what the localiser makes of it."""
        own, localiser = self._own_cells, self.localiser
        measured = poses.at(own)
        if (rows := localiser.follow(now, measured, arrived)).size:
            reach = self._radius + self.uncertainty + localiser.uncertainty[0][:, None]
            reach = np.where(self._is_peer & self._on_floor, reach, 0)
            localiser.match_scans(now, rows, self.poses.position, reach)
        poses.position[own], poses.heading[own] = localiser.pose.where(localiser.serves, measured)

    def _let_be_anywhere(self, robots: Flags) -> None:
        self._on_floor[robots] = False
        self._believed_at[robots] = _NEVER
        self._travel_time[robots] = np.inf
        self.jumped[robots] = False

    def _believe_peers(self, now: float, poses: Pose, moved: Floats, reachable: Flags) -> Flags:
        """Return which poses carry on from the last ones, or have their own robot's word."""
        both_errors = 2 * self._settings.pose_error
        believed, silent = reachable, self.silent(now)
        if silent.any() or not reachable.all():  # only to save work
            # A peer that returns somewhere else may have driven there, or have lost its place.
            elsewhere = silent & (moved > both_errors)
            at_origin = np.abs(poses.position - self.origins) <= both_errors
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
        travel_time = np.minimum(self.age(now), self._max_travel_time) + self._settings.latency
        # It stops growing after a jump, or a wrong pose would come within reach just by waiting.
        growing = ~self.jumped & (self._believed_at != _NEVER)
        np.copyto(self._travel_time, travel_time, where=growing)

    def _reachable(self, poses: Pose, moved: Floats) -> Flags:
        """Return which poses the robots could have driven to, from their last believed ones."""
        own = self._own_cells
        turned = np.abs(wrap(poses.heading[own] - self.poses.heading[own]))
        reachable = moved <= self._settings.jump + self._max_speed * self._travel_time
        # The guard takes a peer as a disc, so only the robot's own heading bears on safety.
        reachable[own] &= turned <= _HEADING_JUMP + self._max_turn_rate * self._travel_time[own]
        # The localiser may step by its whole uncertainty. It deals with jumps of odometry itself.
        reachable[own] |= self.localiser.serves
        return reachable
