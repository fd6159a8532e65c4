"""Odometry, corrected by scans: `pose_source: lidar`."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.localisation.contradiction import LastFit, contradicts
from fish_school.control.localisation.matching import BEAMS, Sweeps, match
from fish_school.control.localisation.odometer import Odometer
from fish_school.control.localisation.pose_filter import PoseFilter
from fish_school.control.states import NO_HOLD, State
from fish_school.floor.surfaces import surfaces_of
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario

MAX_UNCERTAINTY = 1.0
"""A robot that is less sure of its position than this (m) stands still."""
_MARGIN, _MARGIN_IN_CELLS = 0.01, 0.1  # m for errors that all scans share; and more on a map
_HEADING_MARGIN = np.radians(1)
_TIMING_ERROR = 0.05  # s between the end of a sweep and the odometry that came with it
_MAX_TURN = 0.15  # rad during a sweep, beyond which it is too smeared to use
_SCANS_TO_BE_LOST = 3  # that contradict the floor plan, one after another
_MAX_SLIP, _SLIP_MEMORY = 0.08, 3.0  # m that a robot may slip, within about this many s


class Localiser:
    """Has a row for each robot of the batch, and serves those whose pose source is the lidar.

    Tell it each scan, and call `update` once in each control period.
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        rows, self._floor = len(batch), scenario.world.known_floor
        self.serves = batch.base_flag("matches_scans")
        self.is_needed = bool(self.serves.any())
        cell_size = surfaces_of(self._floor).cell_size if self.is_needed else 0.0
        self._margin = _MARGIN + _MARGIN_IN_CELLS * cell_size
        self._odometer = Odometer(scenario, batch)
        self._filter = PoseFilter(
            batch.base_setting("wheel_separation"),
            batch.base_setting("odometry_error"),
            cell_size > 0,
        )
        self._lidar_x = batch.base_setting("lidar_x")
        self._lidar_yaw = np.radians(batch.base_setting("lidar_yaw_deg"))
        self._beams, self._ranges = np.zeros((rows, BEAMS), complex), np.zeros((rows, BEAMS))
        self._sweep_times = np.full((2, rows), np.nan)
        """When the sweep that is yet to be matched began and ended; NaN if there is none."""
        self._slip, self._contradictions = np.zeros(rows, complex), np.zeros(rows, int)
        """The sum of the latest corrections, m; and how many scans in a row have been wrong."""
        self._explained = np.zeros(rows)
        """How much of that sum (m) may be the mending of an error that was allowed for."""
        self._last_fit = LastFit(rows)
        self._fault = np.full(rows, NO_HOLD)
        self.is_confirmed: Flags = np.zeros(rows, bool)
        """Whether a scan has agreed with the pose since that was set."""
        self.fitting_share: Floats = np.zeros(rows)
        """Of the returns of each robot's last scan, those that lie on the floor plan."""
        self.place(np.arange(rows), batch.starts.at(batch.own_cells))

    @property
    def pose(self) -> Pose:
        """Each robot's pose at its newest odometry, in the shared frame."""
        return self._filter.pose

    @property
    def origin(self) -> Pose:
        """Where its odometry must read zero to give that pose: REP 105's map to odom."""
        return self.pose.compose(self._odometer.reading.inverse())

    @property
    def uncertainty(self) -> tuple[Floats, Floats]:
        """How wrong the position (m) and the heading (rad) may be; zero for other robots."""
        position, heading = self._filter.bounds
        return (
            np.where(self.serves, position + self._margin, 0),
            np.where(self.serves, heading + _HEADING_MARGIN, 0),
        )

    @property
    def is_sound(self) -> Flags:
        """Which robots are within their uncertainty, as far as they can tell."""
        return ~self.serves | (self.is_confirmed & (self._fault == NO_HOLD))

    @property
    def hold(self) -> Ints:
        """The State that holds each robot, or NO_HOLD."""
        hold = np.where(self.uncertainty[0] > MAX_UNCERTAINTY, State.POSE_UNCERTAIN.value, NO_HOLD)
        hold[self.serves & ~self.is_confirmed] = State.LOCATING.value
        return np.maximum(hold, self._fault)

    def place(self, rows: Ints, pose: Pose) -> None:
        """Take it that these robots stand within 20 cm and 10 degrees of `pose` (shared frame)."""
        self._filter.place(rows, pose)
        self._look_again(rows)

    def take_as_lost(self, row: int) -> None:
        """Say that this robot is not where it was placed, whatever its scans may seem to show."""
        self._fault[row] = State.LOST

    def forgive(self) -> None:
        """Take the operator's word that a robot which was lost or stuck is near where it was."""
        held = self._fault != NO_HOLD
        self._filter.loosen(held)
        self._look_again(np.flatnonzero(held))

    def hear_scans(
        self, now: float, rows: Ints, angles: Floats, ranges: Floats, duration: float
    ) -> None:
        """Take scans that arrived at `now`, at the end of a sweep of this `duration` (s).

        `ranges` (m) is shaped (rows, beams) and NaN for no return. `angles` (rad) are in the
        lidar's frame.
        """
        chosen = np.linspace(0, len(angles) - 1, BEAMS).round().astype(int)
        self._beams[rows] = direction(angles[chosen] + self._lidar_yaw[rows, None])
        self._ranges[rows] = ranges[:, chosen]
        self._sweep_times[:, rows] = [[now - duration], [now]]

    def update(
        self, now: float, odometry: Pose, arrived: Flags, peers: Vectors, peer_reach: Floats
    ) -> None:
        """Take the finite `odometry` that has `arrived` at `now` (s), and match any new scans.

        Returns within `peer_reach` (m) of the `peers` (m, shared frame) are left out. Both are
        shaped (rows, robots in a school).
        """
        arrived = arrived & self.serves
        motion, elapsed, jumped = self._odometer.update(now, odometry, arrived)
        self._filter.move(motion, elapsed)
        self._filter.loosen(jumped)
        fading = np.exp(-elapsed / _SLIP_MEMORY)
        self._slip *= fading
        self._explained = np.maximum(self._explained * fading, self._filter.bounds[0])

        rows = np.flatnonzero(arrived & np.isfinite(self._sweep_times[1]))
        if not rows.size:
            return
        sweeps = self._take_sweeps(rows)
        if (sharp := sweeps.turned < _MAX_TURN).any():
            rows, sweeps = rows[sharp], sweeps.at(sharp)
            self._correct(rows, self._without_peers(rows, sweeps, peers[rows], peer_reach[rows]))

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
        pose, returns = self.pose.at(rows), np.isfinite(sweeps.ranges).sum(axis=1)
        self.fitting_share[rows] = found.fits.sum(axis=1) / np.maximum(returns, 1)

        self._slip[rows] += pose.position - before
        wrong = contradicts(self._floor, sweeps, pose, self.uncertainty[0][rows], found.fits)
        wrong |= self._last_fit.is_much_better(rows, pose, found.fits)
        self._last_fit.note(rows[~wrong], pose.at(~wrong), found.fits[~wrong])
        self._contradictions[rows] = np.where(wrong, self._contradictions[rows] + 1, 0)
        self.is_confirmed[rows] |= ~wrong
        slipping = np.abs(self._slip) > _MAX_SLIP + self._explained
        self._fault[slipping & (self._fault == NO_HOLD)] = State.SLIPPING
        self._fault[self._contradictions >= _SCANS_TO_BE_LOST] = State.LOST

    def _look_again(self, rows: Ints) -> None:
        self._fault[rows], self.is_confirmed[rows] = NO_HOLD, False
        self._slip[rows], self._contradictions[rows] = 0, 0
        self._last_fit.forget(rows)
        self._sweep_times[:, rows] = np.nan
