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
    """In each control period: `hear_scans`, `hear_poses`, `step`, and send the `due_reports`."""

    def __init__(self, scenario: Scenario, batch: RobotBatch, origins: Pose | None = None) -> None:
        """Take where each robot's pose source reads zero; by default, the shared origin."""
        self._scenario, self._batch, guard = scenario, batch, scenario.guard
        self._pose_timeout, self._pose_error = guard.pose_timeout, guard.pose_error
        self._heading_error = np.radians(guard.heading_error_deg)
        self._braking = braking = BrakingModel(scenario, batch)
        longest = guard.pose_timeout + braking.time_to_obey.max()
        self._history = history = CommandHistory(len(batch), longest, scenario.dt)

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
        """A lidar that fails before a start must hold its robot, and not be cleared unseen."""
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

    def hear_scans(self, now: float, rows: Ints, scan: Scan, since: float | None = None) -> None:
        """Take the scans of `rows` that came at `now` (s), or at any time from `since` on."""
        angles, ranges, limits, duration = scan
        self.scans.update(now if since is None else since, rows, angles, ranges, limits)
        if (localiser := self.estimator.localiser).is_needed:
            own_parts = self._batch.base_setting("lidar_min_range")[rows, None]
            returns = np.where(is_return(ranges, limits, own_parts), ranges, np.nan)
            good = ~self.scans.faulty[rows]
            localiser.hear_scans(now, rows[good], angles, returns[good], duration)

    def hear_poses(
        self,
        now: float,
        readings: Pose,
        arrived: Flags,
        since: float | None = None,
        own_stamps: Floats | None = None,
    ) -> None:
        """Take the `readings` of all pose sources, each in its own frame, that have `arrived`.

        They have a column for each robot in a school. They came at `now` (s), or at any time from
        `since` on. `own_stamps` say when each row's own was measured, on any clock; by default now.
        """
        own, estimator = self._batch.own_cells, self.estimator
        dated = now if since is None else since
        stamps = np.full(len(self._batch), now) if own_stamps is None else own_stamps
        position, heading, has_come = (_own(each, own) for each in (*readings, arrived))
        estimator.update(now, Pose(position, heading), has_come, stamps, dated, self.peers.discs)
        self.peers.update(now, readings, arrived, dated, estimator.check.running)
        self.peers.mirror_own(estimator.pose, estimator.believed_at)

    def due_reports(self, now: float) -> tuple[Reports, Flags]:
        """Return what each row has to tell its peers of its pose at `now` (s), and which must."""
        estimator = self.estimator
        (position, heading), trust = estimator.pose, estimator.trust
        if (has_none := np.isnan(estimator.check.newest.position)).any():
            # Without a pose it has nothing to say, unless only its reports show that it is there.
            position = np.where(has_none & ~self._reports_pose, np.nan, position)
            trust[has_none] = Trust.UNSOUND.value
        age = np.where(self._reports_pose, now - estimator.believed_at, np.nan)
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
        # 1. Sense: where is each robot, and how old is what it knows?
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
        in_the_way = hazards
        if self.peers.reports.carry_poses and not hazards.are_none:
            # A peer's disc swells until its next report. The guard slows for that. To turn aside
            # for it as well would make a dense school slow to line up.
            as_reported = observation._replace(pose_age=self.peers.age_as_reported(now))
            in_the_way, _ = self._hazard_finder.find(as_reported, within)
        proposed = self.planner.propose(now, observation, in_the_way, may_move)
        wanted = self._limits.apply(proposed).zero_unless(may_move)

        # 5. Guard. After this, the command can only be sent as it is, or replaced by zero.
        command = self._guard.limit(
            now, wanted, hazards, observation.data_age, observation.heading_error
        )

        # 6. Remember the command, to check the next poses by, and say why each robot has it.
        check = self.estimator.check
        self._history.add(now, command)
        check.note_sent(now, command, running=np.logical_not(stopped))
        self._held_by_lidar = self.scans.faulty & (self._held_by_lidar | check.running)
        self.state = np.where(may_move, self.planner.update_state(command, may_move), hold)
        if self.planner.long_blocked.any():
            self.estimator.note_blocked(self.planner.long_blocked)
        return command

    def note_zero_sent(self, now: float) -> None:
        """Say that the bases were sent zero at `now` (s), whatever the last step returned."""
        self.estimator.check.symptoms.note_zero_sent(now)

    def clear_faults(self, now: float) -> None:
        """Take the operator's word that whatever was wrong with a pose or a lidar is mended."""
        self.estimator.clear_faults()
        self.peers.clear_faults(now)
        self.scans.clear_faults(self._held_by_lidar)
        self._held_by_lidar[:] = False

    def _observe(self, now: float) -> Observation:
        estimator, pose_age, scan_age = self.estimator, self.peers.age(now), self.scans.age(now)
        # A robot with older data is held anyway. The cap keeps infinity out of the arithmetic.
        age = np.minimum(np.maximum(now - estimator.believed_at, scan_age), self._pose_timeout)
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
    """Return each row's own element of a table, or of one row that stands for all."""
    return table[own_cells[-table.ndim :]]
