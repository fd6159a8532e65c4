"""Deciding whether a robot's controller has been restarted in mid-run, and so may keep its pose."""

import cmath
import math
from collections.abc import Callable, Mapping

import numpy as np

from fish_school.common.pose_report import PoseReport
from fish_school.control.batch import RobotBatch
from fish_school.control.controller import Controller
from fish_school.control.estimation.pose_check import ZERO
from fish_school.control.localisation.pose_filter import PLACED_UNCERTAINTY
from fish_school.control.school.checkpoint import SAVING_PERIOD, PoseCheckpoint, age_of, is_quick
from fish_school.control.sensing.reports import Trust
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.model import Scenario

_WATCHDOG_TIME = 1.5  # s from the death of a controller until its base stands


class RestartCheck:
    """Validates and restores the previous controller's pose checkpoints, and makes new ones."""

    def __init__(
        self,
        scenario: Scenario,
        batch: RobotBatch,
        controller: Controller,
        checkpoints: Mapping[str, PoseCheckpoint],
        log: Callable[[str], object],
    ) -> None:
        self._scenario, self._batch, self._log = scenario, batch, log
        self._estimator, self._peers = controller.estimator, controller.peers
        self._school = scenario.names
        self._names = [self._school[index] for index in batch.own_index]
        self._has_origin = batch.school_base_flag("stream_in_odom_frame")
        self._checkpoints = {
            row: checkpoints[name]
            for row, name in enumerate(self._names)
            if name in checkpoints and checkpoints[name].start == self._start(row)
        }
        self.unsettled: Flags = np.ones(len(batch), bool)
        """The rows for which it is not yet clear whether they are at the start of a run."""
        self.any_placed = False
        """Whether the operator has given any of these robots an initial pose, or zeroed it."""
        self._has_been_sound: Flags = np.zeros(len(batch), bool)

    @property
    def is_needed(self) -> bool:
        """Whether `update` still has anything to decide."""
        return bool((self.unsettled | self._estimator.check.expected_at_start).any())

    def has_checkpoint(self, row: int) -> bool:
        """Return whether a row may yet turn out to have been restarted."""
        return row in self._checkpoints

    def forget(self, rows: Flags) -> None:
        """Discard these robots' checkpoints, which are known to be wrong."""
        self._checkpoints = {
            row: saved for row, saved in self._checkpoints.items() if not rows[row]
        }

    def mark_placed(self, rows: Flags) -> None:
        """Record that the operator has given these robots an initial pose, or zeroed them."""
        self.forget(rows)
        self.unsettled &= ~rows
        self.any_placed |= bool(rows.any())

    def update(self, time: float, reports: Mapping[str, PoseReport], awaits_peers: bool) -> None:
        """Resume the robots that were restarted in mid-run, judging by the peers' `reports`.

        More peers may yet report if `awaits_peers` is true.
        """
        estimator, check = self._estimator, self._estimator.check
        lost = {name for report in reports.values() for name in report.lost}
        check.disputed = np.array([name in lost for name in self._names])
        for row, saved in list(self._checkpoints.items()):
            peer_kept_running = any(
                report.uptime > age_of(saved, time) for report in reports.values()
            )
            in_mid_run = peer_kept_running or (saved.running and is_quick(saved, time))
            if in_mid_run and saved.sound and self._odometry_continues(row, saved):
                self._resume(row, saved, reports, age_of(saved, time))

        settling = self.unsettled & np.isfinite(check.newest.position)
        settling &= [
            not (awaits_peers and row in self._checkpoints) for row in range(len(settling))
        ]
        estimator.localiser.mark_lost(settling & estimator.localiser.serves & check.disputed)
        self.unsettled &= ~settling
        # Keep a checkpoint for a late peer's report only while the robot waits, unconfirmed, at its
        # start.
        self.forget(~self.unsettled & ~(check.expected_at_start & (check.trust != Trust.SOUND)))

    def checkpoint(self, row: int, time: float, ended: bool) -> PoseCheckpoint | None:
        """Return a row's checkpoint; None until its pose is first sound, or if it has no origin."""
        estimator, index = self._estimator, self._batch.own_index[row]
        # A localiser that resumes from a saved pose assumes it to be as good as one set by eye.
        sound = estimator.trust[row] == Trust.SOUND
        sound &= estimator.localiser.uncertainty[0][row] <= PLACED_UNCERTAINTY
        self._has_been_sound[row] |= sound and not self.unsettled[row]
        if not (self._has_been_sound[row] and self._has_origin[index]):
            return None
        peer_origins, last_seen = (
            self._peers.reports.origins.pose,
            self._peers.last_seen(row).tolist(),
        )
        errors = self._peers.uncertainty[row].tolist()
        origins = {
            self._school[each]: _as_list(peer_origins.at((row, each)))
            for each in np.flatnonzero(self._has_origin)
        }
        return PoseCheckpoint(
            start=self._start(row),
            pose=_as_list(estimator.pose.at(row)),
            covariance=estimator.covariance[row].tolist(),
            origins=origins | {self._names[row]: _as_list(estimator.origins.pose.at(row))},
            last_seen={
                name: [at.real, at.imag, error]
                for name, at, error in zip(self._school, last_seen, errors, strict=True)
                if name in origins and cmath.isfinite(at)
            },
            sound=bool(sound),
            running=bool(estimator.check.running[row]),
            ended=ended,
            saved_at=time,
        )

    def _start(self, row: int) -> list[float]:
        robot = self._batch.robots[self._batch.own_index[row]]
        return [robot.x, robot.y, math.radians(robot.heading_deg)]

    def _odometry_continues(self, row: int, saved: PoseCheckpoint) -> bool:
        reading, guard = self._estimator.check.newest.at(row), self._scenario.guard
        if self._names[row] not in saved.origins:
            return False
        pose = _as_pose(saved.origins[self._names[row]]).compose(reading)
        moved, turned = np.abs(pose.seen_from(_as_pose(saved.pose)))
        # A running robot may have coasted. If its odometry is zero, its driver may have restarted.
        if saved.running:
            coasted = self._scenario.motion.top_speed * (SAVING_PERIOD + _WATCHDOG_TIME)
            return bool(abs(reading.position) > ZERO and moved <= guard.pose_error / 2 + coasted)
        return bool(moved <= guard.pose_error / 2 and turned <= guard.heading_tolerance / 2)

    def _resume(
        self, row: int, saved: PoseCheckpoint, reports: Mapping[str, PoseReport], age: float
    ) -> None:
        name, rows = self._names[row], np.arange(len(self._names)) == row
        origin, pose = (_as_pose(each, len(rows)) for each in (saved.origins[name], saved.pose))
        self._estimator.resume(rows, origin, pose, np.array(saved.covariance), age)
        # Peers that have a controller report their own origins.
        for other in saved.origins.keys() & set(self._school) - {name, *reports}:
            cell = row, self._school.index(other)
            self._peers.reports.origins.move(cell, _as_pose(saved.origins[other]))
        seen = [saved.last_seen.get(each, [math.nan] * 3) for each in self._school]
        x, y, uncertainty = np.array(seen, float).T
        self._peers.resume(row, x + 1j * y, uncertainty)
        del self._checkpoints[row]
        self.unsettled[row] = False
        self._log(
            f"{name} was restarted in mid-run, and goes on from x {saved.pose[0]:.2f} m, "
            f"y {saved.pose[1]:.2f} m. If it has been moved: `fish-school stop`, then `zero`"
        )


def _as_list(pose: Pose) -> list[float]:
    return [float(pose.position.real), float(pose.position.imag), float(wrap(pose.heading))]


def _as_pose(numbers: list[float], *shape: int) -> Pose:
    x, y, heading = numbers
    return Pose(np.full(shape, complex(x, y)), np.full(shape, float(heading)))
