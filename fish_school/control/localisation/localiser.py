"""Odometry, corrected by scans: `pose_source: lidar`."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.localisation.contradiction import LastFit, contradicts
from fish_school.control.localisation.matching import match
from fish_school.control.localisation.odometer import Odometer
from fish_school.control.localisation.pose_filter import OdometryNoise, PoseFilter
from fish_school.control.localisation.sweeps import BEAMS, Sweeps
from fish_school.control.localisation.verdict import Basis, Verdict
from fish_school.control.origins import origin_for
from fish_school.control.states import NO_HOLD, State
from fish_school.floor.surfaces import surfaces_of
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario

_TIME_WALK = 0.001  # m, and rad, in the square root of a second, so that scans always count
_LEAST_NOISE = 1e-5  # the filter's covariance must not be singular
_MARGIN, _MARGIN_IN_CELLS = 0.01, 0.1  # m for errors that all scans share; and more on a map
_HEADING_MARGIN = np.radians(1)
_TIMING_ERROR = 0.05  # s between the end of a sweep and the odometry that came with it
_MAX_TURN = 0.15  # rad during a sweep, beyond which it is too smeared to use
# To save work, an untroubled robot skips scans within both this time (s) and way (m) of a match.
_REST_TIME, _REST_DISTANCE = 0.53, 0.025


class Localiser:
    """Has a row for each robot of the batch, and serves those that are located by the lidar.

    Tell it each scan, and call `follow` and then `match_scans` in each control period.
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        rows, self._floor = len(batch), scenario.world.known_floor
        self.serves: Flags = np.zeros(rows, bool)
        self.is_needed = False
        cell_size = self._floor.map.resolution if self._floor.map else 0.0
        self._margin = _MARGIN + _MARGIN_IN_CELLS * cell_size
        self._odometer = Odometer(scenario, batch)
        # Scans teach it the steady errors, so it can afford to expect large ones, and of all kinds.
        *steady_and_random, _ = OdometryNoise.of(batch)
        noise = OdometryNoise._make([*np.maximum(steady_and_random, _LEAST_NOISE), _TIME_WALK])
        self._filter = PoseFilter(batch.base_setting("wheel_separation"), noise, cell_size > 0)
        self._lidar_x = batch.base_setting("lidar_x")
        self._lidar_yaw = np.radians(batch.base_setting("lidar_yaw_deg"))
        self._beams, self._ranges = np.zeros((rows, BEAMS), complex), np.zeros((rows, BEAMS))
        self._sweep_times = np.full((2, rows), np.nan)
        """When the sweep that is yet to be matched began and ended; NaN if there is none."""
        self._matched_at, self._matched_place = np.full(rows, -np.inf), np.zeros(rows, complex)
        self._last_fit, self._verdict = LastFit(rows), Verdict(rows)
        self.fitting_share: Floats = np.zeros(rows)
        """Of the returns of each robot's last scan, those that lie on the floor plan."""
        self._start, self._pose_error = batch.starts.at(batch.own_cells), scenario.guard.pose_error
        self.pose: Pose
        """Each robot's pose at its newest odometry, in the shared frame."""
        self.uncertainty: tuple[Floats, Floats]
        """How wrong the position (m) and the heading (rad) may be; zero for other robots."""
        self._filter.place(np.arange(rows), self._start)
        self._read_filter()
        self.serve(batch.base_flag("matches_scans"))

    @property
    def origin(self) -> Pose:
        """Where its odometry must read zero to give that pose: REP 105's map to odom."""
        return origin_for(self._odometer.reading, self.pose)

    @property
    def is_sound(self) -> Flags:
        """Which robots are within their uncertainty, as far as they can tell."""
        return ~self.serves | (self._verdict.is_confirmed & (self._verdict.fault == NO_HOLD))

    @property
    def hold(self) -> Ints:
        """The State that holds each robot, or NO_HOLD."""
        locating = self.serves & ~self._verdict.is_confirmed
        return np.maximum(np.where(locating, State.LOCATING.value, NO_HOLD), self._verdict.fault)

    @property
    def covariance(self) -> Floats:
        """Of each robot's filter, shaped (rows, STATES, STATES)."""
        return self._filter.covariance

    def serve(self, rows: Flags) -> None:
        """Locate these robots by their scans from now on, beginning round their start poses."""
        if rows.any():
            surfaces_of(self._floor)  # it is slow, and kept
            self.serves |= rows
            self.is_needed = True
            self._read_filter()

    def place(self, rows: Ints, pose: Pose) -> None:
        """Take it that these robots stand within 20 cm and 10 degrees of `pose` (shared frame)."""
        self._filter.place(rows, pose)
        self._read_filter()
        self._look_again(rows, Basis.WORD)

    def add_errors(self, rows: Flags, covariance: Floats) -> None:
        """Allow for the errors that another filter, with this `covariance`, has in these poses."""
        self._filter.loosen(rows, covariance)
        self._read_filter()

    def take_as_lost(self, rows: Flags) -> None:
        """Say that these robots are not where they were placed, whatever their scans show."""
        self._verdict.fault[rows] = State.LOST.value

    def clear_faults(self) -> None:
        """Take a start order: a robot that slipped is free, and one that is lost may look again."""
        fault = self._verdict.fault.copy()
        self._filter.loosen(fault != NO_HOLD)
        self._read_filter()
        self._look_again(np.flatnonzero(fault == State.SLIPPING), Basis.WORD)
        self._look_again(np.flatnonzero(fault == State.LOST), Basis.DOUBT)

    def hear_scans(
        self, now: float, rows: Ints, angles: Floats, ranges: Floats, duration: float
    ) -> None:
        """Take scans that arrived at `now`, at the end of a sweep of this `duration` (s).

        `ranges` (m) is shaped (rows, beams) and NaN for no return. `angles` (rad) are in the
        lidar's frame.
        """
        resting = self._verdict.is_untroubled & (now - self._matched_at < _REST_TIME)
        resting &= np.abs(self.pose.position - self._matched_place) < _REST_DISTANCE
        if not (wanted := ~resting[rows]).any():
            return
        rows, ranges = rows[wanted], ranges[wanted]
        chosen = np.linspace(0, len(angles) - 1, BEAMS).round().astype(int)
        self._beams[rows] = direction(angles[chosen] + self._lidar_yaw[rows, None])
        self._ranges[rows] = ranges[:, chosen]
        self._sweep_times[:, rows] = [[now - duration], [now]]

    def follow(self, now: float, odometry: Pose, arrived: Flags) -> Ints:
        """Take the finite `odometry` that has `arrived` at `now` (s); return the rows to match."""
        arrived = arrived & self.serves
        motion, elapsed, jumped = self._odometer.update(now, odometry, arrived)
        self._filter.move(motion, elapsed)
        if jumped.any():
            self._filter.loosen(jumped)
        self._read_filter()
        self._verdict.advance(elapsed, self.uncertainty[0] - self._margin)
        return np.flatnonzero(arrived & np.isfinite(self._sweep_times[1]))

    def match_scans(self, now: float, rows: Ints, peers: Vectors, peer_reach: Floats) -> None:
        """Correct the poses of `rows` by their scans, at `now` (s).

        Returns within `peer_reach` (m) of the `peers` (m, shared frame) are left out. Both are
        shaped (all rows, robots in a school).
        """
        sweeps = self._take_sweeps(rows)
        if (sharp := sweeps.turned < _MAX_TURN).any():
            rows, sweeps = rows[sharp], sweeps.at(sharp)
            self._correct(rows, self._without_peers(rows, sweeps, peers[rows], peer_reach[rows]))
            self._matched_at[rows], self._matched_place[rows] = now, self.pose.position[rows]

    def _read_filter(self) -> None:
        self.pose, (position, heading) = self._filter.pose, self._filter.bounds
        self.uncertainty = (
            self.serves * (position + self._margin),
            self.serves * (heading + _HEADING_MARGIN),
        )

    def _take_sweeps(self, rows: Ints) -> Sweeps:
        began, ended = self._sweep_times[:, rows]
        self._sweep_times[:, rows] = np.nan
        then, turned = self._odometer.looking_back(rows, (began + ended) / 2, began - _TIMING_ERROR)
        turn = direction(then.heading)
        origin = then.position + turn * self._lidar_x[rows]
        return Sweeps(
            origin[:, None], turn[:, None] * self._beams[rows], self._ranges[rows], turned
        )

    def _without_peers(self, rows: Ints, sweeps: Sweeps, peers: Vectors, reach: Floats) -> Sweeps:
        origin, beams = sweeps.seen_from(self.pose.at(rows))
        points, ranges = origin + sweeps.ranges * beams, sweeps.ranges.copy()
        for peer, within in zip(peers.T, reach.T, strict=True):
            ranges[np.abs(points - peer[:, None]) < within[:, None]] = np.nan
        return sweeps._replace(ranges=ranges)

    def _correct(self, rows: Ints, sweeps: Sweeps) -> None:
        state, before = self._filter, self.pose.position[rows]
        found = match(surfaces_of(self._floor), sweeps, state.mean[rows], state.covariance[rows])
        state.mean[rows], state.covariance[rows] = found.mean, found.covariance
        self._read_filter()
        pose, returns = self.pose.at(rows), np.isfinite(sweeps.ranges).sum(axis=1)
        self.fitting_share[rows] = found.fits.sum(axis=1) / np.maximum(returns, 1)

        uncertainty, reading = self.uncertainty[0][rows], self._odometer.reading.position[rows]
        # Odometry begins at zero, or on the start pose if it is in the shared frame.
        unmoved = (
            np.abs([reading, reading - self._start.position[rows]]).min(axis=0) < self._pose_error
        )
        wrong = contradicts(self._floor, sweeps, pose, uncertainty, found.fits)
        wrong |= self._last_fit.is_much_better(rows, pose, found.fits)
        wrong |= self._verdict.is_unproven(
            rows, self.fitting_share[rows], returns, uncertainty, unmoved
        )
        self._last_fit.note(rows[~wrong], pose.at(~wrong), found.fits[~wrong])
        self._verdict.note_scans(rows, pose.position - before, wrong)

    def _look_again(self, rows: Ints, basis: Basis) -> None:
        self._verdict.look_again(rows, basis)
        self._last_fit.forget(rows)
        self._sweep_times[:, rows] = np.nan
