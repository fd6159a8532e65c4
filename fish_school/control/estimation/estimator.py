"""The pose estimator: readings and corrections in; pose, uncertainty and fault out."""

from collections.abc import Callable

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.braking import BrakingModel
from fish_school.control.estimation.corrections import Corrections
from fish_school.control.estimation.drift import Drift
from fish_school.control.estimation.pose_check import PoseCheck
from fish_school.control.history import CommandHistory
from fish_school.control.localisation.localiser import Localiser
from fish_school.control.origins import Origins, origin_for
from fish_school.control.sensing.reports import Trust
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario

_USUAL_DRIFT = 0.25  # m between the corrections of a healthy localiser, which waits for motion

FindPeers = Callable[[], tuple[Vectors, Floats]]
"""Returns the centres and radii (m, shared frame) of the discs in which a scan may hit a peer."""


class PoseEstimator:
    """Estimates each robot's pose: the newest accepted reading, transformed by its origin.

    For motion capture, the origin is the identity. For odometry it begins at the start pose, and
    moves with each correction: from scan matching, an outside localiser, or the operator.
    """

    def __init__(
        self,
        scenario: Scenario,
        batch: RobotBatch,
        braking: BrakingModel,
        history: CommandHistory,
        origins: Pose,
    ) -> None:
        rows, self._settings, self._batch = len(batch), scenario.guard, batch
        self._start = batch.starts.at(batch.own_cells)
        self._dead_reckons = batch.base_flag("dead_reckons")
        self._has_outside_localiser = batch.base_flag("has_outside_localiser")
        self._is_corrected = bool(self._has_outside_localiser.any())
        self.origins = Origins(origins)
        self.check = PoseCheck(scenario, batch, braking, history, self._start.seen_from(origins))
        self.localiser = Localiser(scenario, batch)
        self.check.rely_on_scans(self.localiser.serves)
        self.corrections = Corrections(batch, scenario.guard)
        self._drift = Drift(batch, np.radians(scenario.guard.heading_error_deg))
        self._blocked_by_drift: Flags = np.zeros(rows, bool)
        self._not_finite: Flags = np.zeros(rows, bool)

        self.pose = self._start
        """The last accepted pose, in the shared frame."""
        self.accepted_at: Floats = np.full(rows, -np.inf)
        """When that pose arrived, s."""
        self.drift: tuple[Floats, Floats] = np.zeros(rows), np.zeros(rows)
        """What odometry may have added to the errors of the position (m) and heading (rad)."""
        self.uncertainty: Floats = self.check.uncertainty
        """The bound on the total error of the position, m."""
        self.hold: Ints = np.full(rows, NO_HOLD)
        """The State in which each robot must stand because of its pose, or NO_HOLD."""
        self.revision = 0
        """A counter that increases whenever an origin or a drift may have changed."""
        self.note_sources()

    def note_sources(self) -> None:
        """Update `drifts`: the robots that rely on drifting odometry between corrections."""
        self.drifts = self._batch.drifts[self._batch.own_index] & ~self.localiser.serves
        self._any_drifts = bool(self.drifts.any())
        self._refresh_drift_bounds()

    def update(
        self,
        now: float,
        reading: Pose,
        arrived: Flags,
        stamp: Floats,
        received_at: float,
        find_peers: FindPeers,
    ) -> None:
        """Process the readings that have `arrived` by `now` (s).

        Their age counts from `received_at`. Each `stamp` says when its reading was measured, on any
        clock (s).
        """
        finite = arrived & np.isfinite(reading.position) & np.isfinite(reading.heading)
        np.copyto(self._not_finite, ~finite, where=arrived)
        reading = reading.where(finite, self.check.accepted)
        if self.localiser.is_needed:
            self._match_scans(now, reading, finite, find_peers)
        accepted = self.check.accept(now, reading, stamp, finite)
        if self._is_corrected:
            self._apply_corrections(reading, accepted)
            accepted &= ~self.corrections.awaited

        self.pose = self.origins.apply(reading).where(accepted, self.pose)
        self.accepted_at[accepted] = received_at
        if self._any_drifts:
            self._update_drift(now, accepted)
        self.uncertainty = np.maximum(self.check.uncertainty, self._min_uncertainty)
        self.hold = self._find_holds()

    @property
    def trust(self) -> Ints:
        """The Trust that each robot has in its pose."""
        trust = self.check.trust
        if self.localiser.is_needed:  # only to save work
            trust[~self.localiser.is_sound] = Trust.UNSOUND.value
        if self._is_corrected:
            trust[self.corrections.awaited | self.corrections.jumped] = Trust.UNSOUND.value
        return trust

    @property
    def covariance(self) -> Floats:
        """The covariance behind each robot's uncertainty: the localiser's, or the drift's."""
        by_scans = self.localiser.serves[:, None, None]
        return np.where(by_scans, self.localiser.covariance, self._drift.covariance)

    @property
    def accepts_initial_pose(self) -> Flags:
        """Which robots accept an initial pose: all but those driving with a valid pose."""
        return self.check.expected_at_start | ~self.check.running | (self.hold != NO_HOLD)

    def rely_on_scans(self, rows: Flags) -> None:
        """Locate these robots by scan matching from now on."""
        # Unless a robot has been zeroed or has driven, scans must confirm its start pose.
        is_located = rows & self.check.is_located
        self.localiser.serve(rows)
        self.localiser.place(np.flatnonzero(is_located), self.pose.at(is_located))
        self.localiser.add_errors(is_located, self._drift.covariance)
        self.localiser.mark_lost(rows & ~is_located & self.check.disputed)
        self.check.rely_on_scans(rows)
        self._blocked_by_drift &= ~rows
        self.note_sources()

    def place_at_start(self, rows: Flags) -> None:
        """Apply a zero order: these robots stand on their start poses."""
        by_scans = rows & self.localiser.serves
        self.localiser.place(np.flatnonzero(by_scans), self._start.at(by_scans))
        rows = rows & self._dead_reckons & ~by_scans & np.isfinite(self.check.newest.position)
        self.origins.move(rows, origin_for(self.check.newest, self._start).at(rows))
        self.check.place_at_start(rows)
        self._reset_drift(rows, self._start)

    def resume(
        self, rows: Flags, origin: Pose, saved_pose: Pose, covariance: Floats, age: float
    ) -> None:
        """Resume from a checkpoint that is `age` s old: its origin, pose and covariance."""
        # A correction that has arrived since the checkpoint takes precedence.
        rows = rows & ~self.corrections.has_replaced(origin)
        pose, by_scans = origin.compose(self.check.newest), rows & self.localiser.serves
        self.localiser.place(np.flatnonzero(by_scans), pose.at(by_scans))
        self.origins.move(rows, origin.at(rows))
        self.corrections.resume(rows, origin)
        self.check.resume(rows, self._start.seen_from(origin))
        self.pose = pose.where(rows, self.pose)
        self._drift.restore(rows, saved_pose, covariance, pose, age)
        self._refresh_drift_bounds()

    def note_blocked(self, rows: Flags) -> None:
        """Record that these robots have long been blocked. Hold those with unusual drift."""
        usual = np.where(self._has_outside_localiser, _USUAL_DRIFT, self._settings.pose_error)
        self._blocked_by_drift |= rows & self.drifts & (self.drift[0] > usual)

    def clear_faults(self) -> None:
        """Clear the pose faults, which the operator's start order declares fixed."""
        # Under an outside localiser, a jump of the odometry is not motion: keep the pose.
        jumped = self._has_outside_localiser & (self.check.fault == State.POSE_JUMPED.value)
        self.origins.move(jumped, origin_for(self.check.newest, self.pose).at(jumped))
        back_at_start = self.check.clear_faults() & self.check.expected_at_start
        self.localiser.clear_faults()
        self.corrections.clear_faults()
        self._blocked_by_drift[:] = False
        self._reset_drift(back_at_start, self._start)

    def _match_scans(self, now: float, reading: Pose, arrived: Flags, find: FindPeers) -> None:
        localiser = self.localiser
        if (rows := localiser.follow(now, reading, arrived)).size:
            position, radius = find()
            localiser.match_scans(now, rows, position, radius + localiser.uncertainty[0][:, None])
        self.origins.move(localiser.serves, localiser.origin.at(localiser.serves))
        self._refresh_drift_bounds()

    def _apply_corrections(self, reading: Pose, accepted: Flags) -> None:
        corrections = self.corrections
        if not corrections.pending.any():
            return
        pose = corrections.newest.compose(reading)
        step = pose.seen_from(self.origins.apply(reading))
        applied = corrections.take(accepted, step, self.drift)
        self.origins.move(applied, corrections.newest.at(applied))
        self._reset_drift(applied, pose)
        if (outdated := applied & corrections.outdated).any():
            # An outdated correction may be as old as the odometry's zero, so add all drift since.
            driven = np.abs(reading.position) * outdated
            self._drift.add(Pose(driven + 0j, 0 * driven), driven / self._batch.motion.speed)
            self._refresh_drift_bounds()

    def _update_drift(self, now: float, accepted: Flags) -> None:
        if self._drift.is_due(now):
            self._drift.update(now, self.pose)
            self._refresh_drift_bounds()
        # Only a new reading counts, since an older one may be from before the robot was put back.
        if (at_start := self.check.expected_at_start & accepted).any():
            # A small offset at the start may be drift or real motion, so it counts as error.
            position, heading = np.abs(self.check.start_offset)
            self._drift.reset(at_start, self.pose, position, heading)
            self._refresh_drift_bounds()

    def _reset_drift(self, rows: Flags, pose: Pose) -> None:
        self._drift.reset(rows, pose)
        self._blocked_by_drift &= ~rows
        self._refresh_drift_bounds()

    def _refresh_drift_bounds(self) -> None:
        position, heading = self._drift.bounds
        by_scans = self.localiser.uncertainty
        self.drift = self.drifts * position + by_scans[0], self.drifts * heading + by_scans[1]
        # Scan matching states its total error. Drift adds to the error of the last known pose.
        self._min_uncertainty = self.drift[0] + self.drifts * self._settings.pose_error
        self._too_uncertain = self.drift[0] > self._settings.max_uncertainty
        self.revision += 1

    def _find_holds(self) -> Ints:
        hold = np.where(
            self._too_uncertain | self._blocked_by_drift, State.POSE_UNCERTAIN.value, NO_HOLD
        )
        if self.localiser.is_needed:  # only to save work
            hold = np.where(self.localiser.hold == NO_HOLD, hold, self.localiser.hold)
        if self._is_corrected:
            hold[self.corrections.jumped] = State.POSE_JUMPED.value
        hold = np.maximum(hold, self.check.fault)
        hold[self._not_finite] = State.POSE_NOT_FINITE.value
        return hold
