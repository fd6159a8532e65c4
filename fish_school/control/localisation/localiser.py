"""The scan-matching localiser, which corrects odometry under `pose_source: lidar`."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.localisation.confirmation import Confirmation, Prior
from fish_school.control.localisation.deskewed_scans import BEAMS, DeskewedScans
from fish_school.control.localisation.matching import match
from fish_school.control.localisation.odometry_buffer import OdometryBuffer
from fish_school.control.localisation.pose_filter import OdometryNoise, PoseFilter
from fish_school.control.localisation.ray_check import LastFit, contradicts
from fish_school.control.origins import origin_for
from fish_school.control.states import NO_HOLD, State
from fish_school.floor.surfaces import surfaces_of
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario

_TIME_WALK = 0.001  # process noise, m and rad per sqrt(s), so that scans always have weight
_MIN_NOISE = 1e-5  # the filter's covariance must not be singular
_MARGIN, _MARGIN_IN_CELLS = 0.01, 0.1  # for errors common to all scans: m, plus map cells
_HEADING_MARGIN = np.radians(1)
_TIMING_ERROR = 0.05  # s between the end of a scan and the odometry that came with it
_MAX_TURN = 0.15  # rad during a scan, beyond which the scan is too distorted to use
# To save work, a robot whose last scan was consistent skips scans until this time (s) has passed or
# it has moved this far (m).
_SKIP_TIME, _SKIP_DISTANCE = 0.53, 0.025


class Localiser:
    """Matches scans to the floor plan, for the robots of the batch that it `serves`.

    Pass each scan to `receive_scans`. In each control period, call `follow` and then `match_scans`.
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        rows, self._floor = len(batch), scenario.world.known_floor
        self.serves: Flags = np.zeros(rows, bool)
        self.is_needed = False
        cell_size = self._floor.map.resolution if self._floor.map else 0.0
        self._margin = _MARGIN + _MARGIN_IN_CELLS * cell_size
        self._odometry = OdometryBuffer(scenario, batch)
        # Scans let the filter estimate the systematic errors, so it can allow for all kinds, and
        # large ones.
        *steady_and_random, _ = OdometryNoise.of(batch)
        noise = OdometryNoise._make([*np.maximum(steady_and_random, _MIN_NOISE), _TIME_WALK])
        self._filter = PoseFilter(batch.base_setting("wheel_separation"), noise, cell_size > 0)
        self._lidar_x = batch.base_setting("lidar_x")
        self._lidar_yaw = np.radians(batch.base_setting("lidar_yaw_deg"))
        self._beams, self._ranges = np.zeros((rows, BEAMS), complex), np.zeros((rows, BEAMS))
        self._scan_times = np.full((2, rows), np.nan)
        """The start and end times (s) of the scan that awaits matching; NaN if there is none."""
        self._matched_at, self._matched_position = np.full(rows, -np.inf), np.zeros(rows, complex)
        self._last_fit, self._confirmation = LastFit(rows), Confirmation(rows)
        self.fitting_share: Floats = np.zeros(rows)
        """The share of the returns in each robot's last scan that are inliers."""
        self._start, self._pose_error = batch.starts.at(batch.own_cells), scenario.guard.pose_error
        self.pose: Pose
        """Each robot's pose at its newest odometry, in the shared frame."""
        self.uncertainty: tuple[Floats, Floats]
        """The error bounds of the position (m) and heading (rad); zero for robots not served."""
        self._filter.place(np.arange(rows), self._start)
        self._read_filter()
        self.serve(batch.base_flag("matches_scans"))

    @property
    def origin(self) -> Pose:
        """Each robot's odometry origin in the shared frame: REP 105's map to odom."""
        return origin_for(self._odometry.reading, self.pose)

    @property
    def is_sound(self) -> Flags:
        """Which robots have a confirmed pose and no fault, or are not served."""
        return ~self.serves | (
            self._confirmation.is_confirmed & (self._confirmation.fault == NO_HOLD)
        )

    @property
    def hold(self) -> Ints:
        """The State that holds each robot, or NO_HOLD."""
        locating = self.serves & ~self._confirmation.is_confirmed
        return np.maximum(
            np.where(locating, State.LOCATING.value, NO_HOLD), self._confirmation.fault
        )

    @property
    def covariance(self) -> Floats:
        """The covariance of each robot's filter, shaped (rows, STATES, STATES)."""
        return self._filter.covariance

    def serve(self, rows: Flags) -> None:
        """Locate these robots by their scans from now on, beginning around their start poses."""
        if rows.any():
            surfaces_of(self._floor)  # slow, so fill the cache now
            self.serves |= rows
            self.is_needed = True
            self._read_filter()

    def place(self, rows: Ints, pose: Pose) -> None:
        """Set an initial `pose` (shared frame), which must be right to 20 cm and 10 degrees."""
        self._filter.place(rows, pose)
        self._read_filter()
        self._relocalise(rows, Prior.INITIAL_POSE)

    def add_errors(self, rows: Flags, covariance: Floats) -> None:
        """Add the pose part of another filter's `covariance` to these robots' own."""
        self._filter.inflate(rows, covariance)
        self._read_filter()

    def mark_lost(self, rows: Flags) -> None:
        """Declare these robots lost, whatever their scans show."""
        self._confirmation.fault[rows] = State.LOST.value

    def clear_faults(self) -> None:
        """Apply a start order: release the robots that slipped, and relocalise the lost ones."""
        fault = self._confirmation.fault.copy()
        self._filter.inflate(fault != NO_HOLD)
        self._read_filter()
        self._relocalise(np.flatnonzero(fault == State.SLIPPING), Prior.INITIAL_POSE)
        self._relocalise(np.flatnonzero(fault == State.LOST), Prior.LOST)

    def receive_scans(
        self, now: float, rows: Ints, angles: Floats, ranges: Floats, duration: float
    ) -> None:
        """Store scans for matching. They ended at `now` (s), and took `duration` (s).

        `ranges` (m) is shaped (rows, beams) and NaN for no return. `angles` (rad) are in the
        lidar's frame.
        """
        skipping = self._confirmation.is_consistent & (now - self._matched_at < _SKIP_TIME)
        skipping &= np.abs(self.pose.position - self._matched_position) < _SKIP_DISTANCE
        if not (wanted := ~skipping[rows]).any():
            return
        rows, ranges = rows[wanted], ranges[wanted]
        chosen = np.linspace(0, len(angles) - 1, BEAMS).round().astype(int)
        self._beams[rows] = direction(angles[chosen] + self._lidar_yaw[rows, None])
        self._ranges[rows] = ranges[:, chosen]
        self._scan_times[:, rows] = [[now - duration], [now]]

    def follow(self, now: float, odometry: Pose, arrived: Flags) -> Ints:
        """Predict from the finite `odometry` that has `arrived` at `now` (s).

        Return the rows that have a scan to match.
        """
        arrived = arrived & self.serves
        motion, elapsed, jumped = self._odometry.update(now, odometry, arrived)
        self._filter.move(motion, elapsed)
        if jumped.any():
            self._filter.inflate(jumped)
        self._read_filter()
        self._confirmation.advance(elapsed, self.uncertainty[0] - self._margin)
        return np.flatnonzero(arrived & np.isfinite(self._scan_times[1]))

    def match_scans(self, now: float, rows: Ints, peers: Vectors, peer_reach: Floats) -> None:
        """Correct the poses of `rows` by their scans, at `now` (s).

        Returns within `peer_reach` (m) of the `peers` (m, shared frame) are left out. Both are
        shaped (all rows, robots in a school).
        """
        scans = self._deskew_scans(rows)
        if (usable := scans.turned < _MAX_TURN).any():
            rows, scans = rows[usable], scans.at(usable)
            self._correct(rows, self._without_peers(rows, scans, peers[rows], peer_reach[rows]))
            self._matched_at[rows], self._matched_position[rows] = now, self.pose.position[rows]

    def _read_filter(self) -> None:
        self.pose, (position, heading) = self._filter.pose, self._filter.bounds
        self.uncertainty = (
            self.serves * (position + self._margin),
            self.serves * (heading + _HEADING_MARGIN),
        )

    def _deskew_scans(self, rows: Ints) -> DeskewedScans:
        began, ended = self._scan_times[:, rows]
        self._scan_times[:, rows] = np.nan
        at_scan, turned = self._odometry.pose_during_scan(
            rows, (began + ended) / 2, began - _TIMING_ERROR
        )
        turn = direction(at_scan.heading)
        origin = at_scan.position + turn * self._lidar_x[rows]
        return DeskewedScans(
            origin[:, None], turn[:, None] * self._beams[rows], self._ranges[rows], turned
        )

    def _without_peers(
        self, rows: Ints, scans: DeskewedScans, peers: Vectors, reach: Floats
    ) -> DeskewedScans:
        origin, beams = scans.seen_from(self.pose.at(rows))
        points, ranges = origin + scans.ranges * beams, scans.ranges.copy()
        for peer, within in zip(peers.T, reach.T, strict=True):
            ranges[np.abs(points - peer[:, None]) < within[:, None]] = np.nan
        return scans._replace(ranges=ranges)

    def _correct(self, rows: Ints, scans: DeskewedScans) -> None:
        state, before = self._filter, self.pose.position[rows]
        matched = match(surfaces_of(self._floor), scans, state.mean[rows], state.covariance[rows])
        state.mean[rows], state.covariance[rows] = matched.mean, matched.covariance
        self._read_filter()
        pose, returns = self.pose.at(rows), np.isfinite(scans.ranges).sum(axis=1)
        self.fitting_share[rows] = matched.fits.sum(axis=1) / np.maximum(returns, 1)

        uncertainty, reading = self.uncertainty[0][rows], self._odometry.reading.position[rows]
        # Odometry begins at zero, or on the start pose if it is in the shared frame.
        unmoved = (
            np.abs([reading, reading - self._start.position[rows]]).min(axis=0) < self._pose_error
        )
        contradicted = contradicts(self._floor, scans, pose, uncertainty, matched.fits)
        contradicted |= self._last_fit.fit_has_dropped(rows, pose, matched.fits)
        contradicted |= self._confirmation.is_unconfirmed(
            rows, self.fitting_share[rows], returns, uncertainty, unmoved
        )
        self._last_fit.note(
            rows[~contradicted], pose.at(~contradicted), matched.fits[~contradicted]
        )
        self._confirmation.note_scans(rows, pose.position - before, contradicted)

    def _relocalise(self, rows: Ints, prior: Prior) -> None:
        self._confirmation.relocalise(rows, prior)
        self._last_fit.forget(rows)
        self._scan_times[:, rows] = np.nan
