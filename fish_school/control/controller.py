"""The controller, which is the same in every simulator and on a physical robot."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.planner import Planner
from fish_school.control.braking import BrakingModel
from fish_school.control.command import Command, DriveLimits
from fish_school.control.safety.guard import Guard
from fish_school.control.safety.hazards import HazardFinder
from fish_school.control.safety.holds import HoldChecker
from fish_school.control.sensing.observation import Observation
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.control.sensing.scans import Scan, Scans, is_return
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.arrays import Flags, Ints
from fish_school.scenario.model import Scenario


class Controller:
    """Tell `hear_scans`, and then `peers`, what has arrived; `step` in each control period."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self._batch, self._pose_timeout = batch, scenario.guard.pose_timeout
        self._heading_error = np.radians(scenario.guard.heading_error_deg)
        self._braking = BrakingModel(scenario, batch)
        self.peers = PeerTable(scenario, batch, self._braking)
        self.scans = Scans(batch)
        self._hazard_finder = HazardFinder(scenario, batch, self.peers, self.scans, self._braking)
        self.holds = HoldChecker(scenario, batch, self.peers, self.scans)
        self._guard = Guard(scenario, batch, self._braking)
        self.planner = Planner(scenario, batch, self.peers, self._braking)
        self._limits = DriveLimits(batch)
        self._held_by_lidar: Flags = np.zeros(len(batch), bool)
        """A lidar that fails before a start must hold its robot, and not be forgiven unseen."""
        self.state: Ints = np.full(len(batch), State.POSE_STALE.value)
        """The State of each robot after the last step."""

    def hear_scans(self, now: float, rows: Ints, scan: Scan, since: float | None = None) -> None:
        """Take the scans of `rows` that came at `now` (s), or at any time from `since` on."""
        angles, ranges, limits, duration = scan
        self.scans.update(now if since is None else since, rows, angles, ranges, limits)
        if self.peers.localiser.is_needed:
            own_parts = self._batch.base_setting("lidar_min_range")[rows, None]
            returns = np.where(is_return(ranges, limits, own_parts), ranges, np.nan)
            good = ~self.scans.faulty[rows]
            self.peers.localiser.hear_scans(now, rows[good], angles, returns[good], duration)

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
        self.peers.own.note_sent(now, command, running=np.logical_not(stopped))
        self._held_by_lidar = self.scans.faulty & (self._held_by_lidar | self.peers.own.running)
        self.state = np.where(may_move, self.planner.update_state(command, may_move), hold)
        return command

    def note_zero_sent(self, now: float) -> None:
        """Say that the bases were sent zero at `now` (s), whatever the last step returned."""
        self.peers.own.symptoms.note_zero_sent(now)

    def forgive(self, now: float) -> None:
        """Take the operator's word that whatever was wrong with a pose or a lidar is mended."""
        self.peers.forgive(now)
        self.scans.forgive(self._held_by_lidar)
        self._held_by_lidar[:] = False

    def _observe(self, now: float) -> Observation:
        own_cells = self._batch.own_cells
        pose_age, scan_age = self.peers.age(now), self.scans.age(now)
        # A robot with older data is held anyway. The cap keeps infinity out of the arithmetic.
        age = np.minimum(np.maximum(pose_age[own_cells], scan_age), self._pose_timeout)
        uncertainty, heading_error = self.peers.own_uncertainty
        heading_error = np.maximum(heading_error, self._heading_error)
        pose = self.peers.poses.at(own_cells)
        return Observation(pose, uncertainty, heading_error, pose_age, scan_age, age)
