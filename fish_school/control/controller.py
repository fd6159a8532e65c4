"""The controller, which is the same in every simulator and on a physical robot."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.planner import Planner
from fish_school.control.braking import BrakingModel
from fish_school.control.command import Command, DriveLimits
from fish_school.control.estimation.estimator import PoseEstimator
from fish_school.control.history import CommandHistory
from fish_school.control.safety.guard import Guard
from fish_school.control.safety.hazards import HazardFinder
from fish_school.control.safety.holds import HoldChecker
from fish_school.control.sensing.observation import Observation
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.control.sensing.reports import Reports, ReportSchedule, Trust
from fish_school.control.sensing.scans import Scan, Scans, is_return
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario


class Controller:
    """Turns poses and scans into guarded velocity commands, for each robot of a batch.

    In each control period, call `receive_scans`, `receive_poses` and `step`, and then send
    `due_reports`.
    """

    def __init__(self, scenario: Scenario, batch: RobotBatch, origins: Pose | None = None) -> None:
        """`origins` are the pose sources' origins in the shared frame; by default, identity."""
        self._scenario, self._batch, guard = scenario, batch, scenario.guard
        self._pose_timeout, self._pose_error = guard.pose_timeout, guard.pose_error
        self._heading_error = np.radians(guard.heading_error_deg)
        self._braking = braking = BrakingModel(scenario, batch)
        history_span = guard.pose_timeout + braking.time_to_obey.max()
        self._history = history = CommandHistory(len(batch), history_span, scenario.dt)

        zero = Pose(np.zeros_like(batch.starts.position), np.zeros_like(batch.starts.heading))
        origins = zero if origins is None else origins.where(np.ones_like(batch.is_peer), zero)
        own_origins = origins.at(batch.own_cells)
        self.estimator = PoseEstimator(scenario, batch, braking, history, own_origins)
        self.peers = PeerTable(scenario, batch, origins)
        self.scans = Scans(batch)
        self.scans.expect(batch.has_lidar)
        self._schedule = ReportSchedule(batch, scenario.dt)
        self._reports_pose = batch.base_flag("reports_pose")

        self._hazard_finder = HazardFinder(scenario, batch, self.peers, self.scans, braking)
        self.holds = HoldChecker(scenario, batch, self.peers, self.scans)
        self._guard = Guard(batch, braking, history)
        self.planner = Planner(scenario, batch, self.peers, braking)
        self._limits = DriveLimits(batch)
        self._held_by_lidar: Flags = np.zeros(len(batch), bool)
        """Robots that a lidar fault has held during a run. A start order clears only those.

        A lidar that fails before the start must hold its robot first, or nobody would notice.
        """
        self.state: Ints = np.full(len(batch), State.POSE_STALE.value)
        """The State of each robot after the last step."""

    def use_lidars(self, rows: Flags) -> None:
        """Let these robots' scans feed the guard and, under `pose_source: auto`, locate them."""
        batch = self._batch
        self.scans.expect(rows & ~batch.has_lidar)
        by_scans = rows & self.estimator.drifts
        for row in np.flatnonzero(by_scans):
            base = batch.robots[batch.own_index[row]].base
            by_scans[row] = self._scenario.would_match_scans(base, batch.is_simulated)
        self.estimator.rely_on_scans(by_scans)

    def receive_scans(self, now: float, rows: Ints, scan: Scan, since: float | None = None) -> None:
        """Process the scans of `rows` that arrived at `now` (s), or between `since` and `now`."""
        angles, ranges, limits, duration = scan
        self.scans.update(now if since is None else since, rows, angles, ranges, limits)
        if (localiser := self.estimator.localiser).is_needed:
            self_hit_range = self._batch.base_setting("lidar_min_range")[rows, None]
            returns = np.where(is_return(ranges, limits, self_hit_range), ranges, np.nan)
            good = ~self.scans.faulty[rows]
            localiser.receive_scans(now, rows[good], angles, returns[good], duration)

    def receive_poses(
        self,
        now: float,
        readings: Pose,
        arrived: Flags,
        since: float | None = None,
        own_stamps: Floats | None = None,
    ) -> None:
        """Process the `readings` that have `arrived`, each in its pose source's own frame.

        They have a column for each robot in a school. They arrived at `now` (s), or between `since`
        and `now`. `own_stamps` (s, on any clock) say when each row's own reading was measured; by
        default, `now`.
        """
        own, estimator = self._batch.own_cells, self.estimator
        received_at = now if since is None else since
        stamps = np.full(len(self._batch), now) if own_stamps is None else own_stamps
        position, heading, own_arrived = (_own(each, own) for each in (*readings, arrived))
        estimator.update(
            now, Pose(position, heading), own_arrived, stamps, received_at, self.peers.discs
        )
        self.peers.update(now, readings, arrived, received_at, estimator.check.running)
        self.peers.mirror_own(estimator.pose, estimator.accepted_at)

    def due_reports(self, now: float) -> tuple[Reports, Flags]:
        """Return each row's pose report at `now` (s), and which of the reports are due."""
        estimator = self.estimator
        (position, heading), trust = estimator.pose, estimator.trust
        if (has_no_pose := np.isnan(estimator.check.newest.position)).any():
            # A robot with no pose sends no report, unless its peers know of it only by its reports.
            position = np.where(has_no_pose & ~self._reports_pose, np.nan, position)
            trust[has_no_pose] = Trust.UNSOUND.value
        age = np.where(self._reports_pose, now - estimator.accepted_at, np.nan)
        origins = estimator.origins.pose
        origin, origin_heading = origins.position.copy(), origins.heading.copy()
        uncertainty = estimator.uncertainty
        reports = Reports(trust, position, uncertainty, heading, age, origin, origin_heading)
        in_doubt = estimator.check.uncertainty > self._pose_error
        return reports, self._schedule.due(now, reports, in_doubt, estimator.revision)

    def step(
        self, now: float, stopped: Flags | bool = False, unready: Flags | bool = False
    ) -> Command:
        """Return every robot's command at time `now` (s, on any clock that only goes forward).

        Robots that the operator has `stopped`, or whose node is `unready`, get zero.
        """
        # 1. Sense: where is each robot, and how old is its data?
        observation = self._observe(now)

        # 2. Find the hazards. One beyond the stopping distance at top speed cannot make any
        #    command unsafe. The planner wants to see a little further, to choose its detours.
        stopping_distance = self._braking.stopping_distance(
            self._batch.top_speed, observation.data_age
        )
        within = stopping_distance + self.planner.detour_length
        hazards, peer_gap = self._hazard_finder.find(observation, within)

        # 3. Hold the robots that have a reason to stand still.
        peer_in_reach = peer_gap < stopping_distance[:, None]
        hold = self.holds.check(observation, peer_in_reach, stopped | unready)
        may_move = hold == NO_HOLD

        # 4. Plan: where does each robot want to go? Safety does not depend on the answer.
        hazards_to_avoid = hazards
        if self.peers.reports.carry_poses and not hazards.are_none:
            # A peer's uncertainty grows until its next report, and the guard slows for that. If the
            # planner also steered around it, a dense school would be slow to align.
            as_reported = observation._replace(pose_age=self.peers.age_as_reported(now))
            hazards_to_avoid, _ = self._hazard_finder.find(as_reported, within)
        proposed = self.planner.propose(now, observation, hazards_to_avoid, may_move)
        wanted = self._limits.apply(proposed).zero_unless(may_move)

        # 5. Guard. After this, the command can only be sent as it is, or replaced by zero.
        command = self._guard.limit(
            now, wanted, hazards, observation.data_age, observation.heading_error
        )

        # 6. Record the command, to check the next poses against, and set each robot's state.
        check = self.estimator.check
        self._history.add(now, command)
        check.note_sent(now, command, running=np.logical_not(stopped))
        self._held_by_lidar = self.scans.faulty & (self._held_by_lidar | check.running)
        self.state = np.where(may_move, self.planner.update_state(command, may_move), hold)
        if self.planner.long_blocked.any():
            self.estimator.note_blocked(self.planner.long_blocked)
        return command

    def note_zero_sent(self, now: float) -> None:
        """Record that the bases were sent zero at `now` (s), whatever the last step returned."""
        self.estimator.check.anomaly_detector.note_zero_sent(now)

    def clear_faults(self, now: float) -> None:
        """Clear the pose and lidar faults, which the operator's start order declares fixed."""
        self.estimator.clear_faults()
        self.peers.clear_faults(now)
        self.scans.clear_faults(self._held_by_lidar)
        self._held_by_lidar[:] = False

    def _observe(self, now: float) -> Observation:
        estimator, pose_age, scan_age = self.estimator, self.peers.age(now), self.scans.age(now)
        # A robot with older data is held anyway. The cap keeps infinity out of the arithmetic.
        age = np.minimum(np.maximum(now - estimator.accepted_at, scan_age), self._pose_timeout)
        return Observation(
            pose=estimator.pose,
            uncertainty=estimator.uncertainty,
            local_uncertainty=estimator.check.uncertainty,
            heading_error=np.maximum(estimator.drift[1], self._heading_error),
            fault=estimator.hold,
            pose_age=pose_age,
            scan_age=scan_age,
            data_age=age,
        )


def _own(table: NDArray[Any], own_cells: tuple[Ints, Ints]) -> NDArray[Any]:
    """Return each row's own element of a table, which may be one row that is shared by all."""
    return table[own_cells[-table.ndim :]]
