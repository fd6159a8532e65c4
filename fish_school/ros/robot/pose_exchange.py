"""The poses and pose reports that a controller hears, and the reports that it sends."""

import math
import time
from collections.abc import Sequence, Set
from itertools import compress

import numpy as np
from rclpy.node import Node
from std_msgs.msg import String

from fish_school.common.pose_report import POSE_REPORTS_TOPIC, PoseReport
from fish_school.control.batch import RobotBatch
from fish_school.control.localisation.pose_filter import PLACED_UNCERTAINTY
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.control.sensing.reports import (
    MAX_AGE,
    REPORT_TIMEOUT,
    Reports,
    ReportSchedule,
    Trust,
)
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose
from fish_school.ros.common.pose_trackers import (
    ReportListener,
    origin_for,
)
from fish_school.ros.common.topics import QUEUED
from fish_school.ros.robot.pose_inputs import PoseInputs
from fish_school.ros.robot.restarts import RestartMemory
from fish_school.ros.robot.saved_place import Place
from fish_school.scenario.model import Scenario

_SAVING_TURNS = 5


class PoseExchange:
    """Fills a peer table from the topics. It also moves the origins of the odometries."""

    def __init__(self, node: Node, scenario: Scenario, batch: RobotBatch, onboard: bool) -> None:
        self._scenario, self._batch, self._names = scenario, batch, scenario.names
        own_robots = [batch.robots[index] for index in batch.own_index]
        self._own_names = [robot.name for robot in own_robots]
        self.inputs = PoseInputs(node, batch, onboard)
        self._odometries = self.inputs.odometries
        self._peers_odometries = self._odometries.keys() - self._own_names
        self._listener = ReportListener(node, scenario.prefix, self._names)
        self._publisher = node.create_publisher(
            String, scenario.prefix + POSE_REPORTS_TOPIC, QUEUED
        )
        self._reports: dict[str, tuple[float, PoseReport]] = {}
        """The last report of each robot, with the time at which it came."""
        self._memories = {
            row: RestartMemory(node, scenario, robot, self._odometries)
            for row, robot in enumerate(own_robots)
            if robot.base.counts_from_start
        }
        self._saves = 0
        self._use_sim_time = node.get_parameter("use_sim_time").value
        self._was_early: Flags = np.zeros(len(batch), bool)
        self._began_at = time.monotonic()
        self._schedule = ReportSchedule(batch, scenario.guard, scenario.dt)
        self.awaits_peers: Flags = np.zeros(len(batch), bool)
        """The rows that have restarted, and must first hear where their peers last saw them."""
        self.unplaced = batch.base_flag("matches_scans")
        """The rows that cannot match scans yet, since this may be a restart in mid-run."""

    def read(self, now: float, since: float | None, table: PeerTable) -> None:
        """Give `table` what came between `since` and `now` (s). Without `since`, discard it."""
        self._read_reports(now, since, table)
        if table.own.expected_at_start.any() or self.unplaced.any():
            self._check_for_restarts(now, table)
        poses, arrived, stamps = self.inputs.take()
        if self._use_sim_time:
            # A simulator that does not wait can be far past the clock by now, if the step was held
            # up. The robot would seem to have outrun its commands. The clock catches up in a step.
            is_early = stamps > now + max(self._scenario.guard.latency / 2, self._scenario.dt)
            self._was_early = is_early & ~self._was_early
            arrived[self._batch.own_cells] &= ~self._was_early
        if since is not None:
            table.update(now, poses, arrived, since, stamps)

    def report(self, now: float, table: PeerTable, step_time: float) -> None:
        """Tell the peers, if that is due at `now` (s), what each row makes of its own pose.

        The control step has taken `step_time` (s) since, by which the pose is older.
        """
        reports, origins = table.own_reports(now), self.inputs.own_origins()
        if table.localiser.is_needed:
            origins = table.localiser.origin.where(table.localiser.serves, origins)
        if not (due := self._schedule.due(now, reports, origins)).any():
            return
        lost = table.lost(now)
        for row in np.flatnonzero(due):
            origin, angle = complex(origins.position[row]), float(origins.heading[row])
            if self._batch.robots[self._batch.own_index[row]].base.corrected_on_board:
                # For the other rows, and for the place that is saved.
                self._move_origin(table, self._own_names[row], origin, angle)
            position, age = complex(reports.position[row]), float(reports.age[row]) + step_time
            report = PoseReport(
                robot=self._own_names[row],
                trust=Trust(reports.trust[row]).name.lower(),
                x=round(position.real, 4),
                y=round(position.imag, 4),
                uncertainty=float(reports.uncertainty[row]),
                origin_x=origin.real,
                origin_y=origin.imag,
                origin_heading=angle,
                uptime=round(time.monotonic() - self._began_at, 1),
                lost=tuple(compress(self._names, lost[row].tolist())),
                heading=round(float(reports.heading[row]), 4),
                age=None if math.isnan(age) else math.ceil(1000 * min(age, MAX_AGE)) / 1000,
            )
            self._publisher.publish(String(data=str(report)))

    def save_places(self, table: PeerTable, running: bool, ended: bool) -> None:
        """Keep what a restarted controller will need to know."""
        # Robots that share a process take turns, or together they would hold up a control step.
        self._saves += 1
        rows = [row for row in self._memories if ended or (row + self._saves) % _SAVING_TURNS == 0]
        if not rows:
            return
        # A localiser that goes on from a saved place takes it to be as good as one set by eye.
        is_sound = table.own_trust == Trust.SOUND.value
        is_sound &= table.localiser.uncertainty[0] <= PLACED_UNCERTAINTY
        for row in rows:
            position, heading = table.poses.at((row, self._batch.own_index[row]))
            pose = [float(position.real), float(position.imag), float(heading)]
            self._memories[row].save(
                pose, table.last_seen(row), bool(is_sound[row]), running, ended
            )

    def forget_saved_places(self) -> None:
        """Take it as certain that this is no restart in mid-run."""
        for memory in self._memories.values():
            memory.forget()

    def zero(self, now: float, table: PeerTable, names: Sequence[str]) -> None:
        """Take the present odometry of these robots to mean their start poses.

        A peer whose controller is running does that itself, and reports its new origin.
        """
        for row in np.flatnonzero(
            table.localiser.serves & np.isin(self._own_names, names)
        ).tolist():
            self.locate(table, row, self._batch.starts.at((row, self._batch.own_index[row])))
        for name in self.inputs.dead_reckoners.intersection(names):
            index, reading = self._names.index(name), self.inputs.reading(name)
            for_itself = name not in self._own_names and name in self.current_reports(now)
            if reading and table.is_arriving(now)[:, index].any() and not for_itself:
                start = self._batch.starts.at((0, index))
                origin = origin_for(reading, complex(start.position), float(start.heading))
                self._move_origin(table, name, *origin)
                table.place_at_start(now, index)

    def locate(self, table: PeerTable, row: int, pose: Pose) -> None:
        """Take a robot that matches scans to stand near a pose, in the shared frame."""
        table.localiser.place(np.array([row]), pose)
        self.unplaced[row] = self.awaits_peers[row] = False

    def current_reports(self, now: float) -> dict[str, PoseReport]:
        """Return, by name, the reports that have not timed out at `now` (s)."""
        reports = self._reports.items()
        return {name: report for name, (came, report) in reports if now - came < REPORT_TIMEOUT}

    def start_afresh(self, table: PeerTable) -> None:
        """Put every origin back on its start pose, after a simulator was reset."""
        self._reports.clear()
        self._schedule = ReportSchedule(self._batch, self._scenario.guard, self._scenario.dt)
        for name in self._odometries:
            start = self._batch.starts.at((0, self._names.index(name)))
            self._move_origin(table, name, complex(start.position), float(start.heading))

    def _read_reports(self, now: float, since: float | None, table: PeerTable) -> None:
        news = self._listener.take()
        if len(self._batch) == 1:
            news.pop(self._own_names[0], None)  # only to save work: it hears itself too
        if not news:
            return
        count = len(self._names)
        heard = Reports(*(np.zeros(count, kind) for kind in (int, complex, float, float, float)))
        arrived = np.zeros(count, bool)
        for name, report in news.items():
            index = self._names.index(name)
            arrived[index], self._reports[name] = True, (now, report)
            heard.trust[index] = Trust[report.trust.upper()]
            heard.position[index] = complex(report.x, report.y)
            heard.uncertainty[index] = report.uncertainty
            heard.heading[index] = report.heading
            heard.age[index] = MAX_AGE if report.age is None or since is None else report.age
            origin = report.origin if name in self._peers_odometries else None
            if origin and origin != self._odometries[name].origin:
                self._move_origin(table, name, *origin)
        table.reports.update(now, heard, arrived, since)

    def _check_for_restarts(self, now: float, table: PeerTable) -> None:
        """Settle whether each row that has not set off is at its start, or somewhere in mid-run."""
        reports = self.current_reports(now)
        lost = {name for report in reports.values() for name in report.lost}
        table.own.disputed = np.array([name in lost for name in self._own_names])
        for row, memory in self._memories.items():
            if table.localiser.serves[row] and not self.unplaced[row]:
                continue
            if place := memory.place_to_resume(reports):
                self._resume(table, row, place, reporting=reports.keys())
            self.awaits_peers[row] = memory.awaits_peers(reports)
            if self.unplaced[row]:
                self._let_match_scans(table, row, resumed=bool(place))

    def _resume(self, table: PeerTable, row: int, place: Place, reporting: Set[str]) -> None:
        # Robots that have a controller say for themselves where their origins are.
        others = self._peers_odometries - reporting
        for name in place.origins.keys() & {self._own_names[row], *others}:
            x, y, heading = place.origins[name]
            self._move_origin(table, name, complex(x, y), heading)
        last_seen = [complex(*place.last_seen.get(name, [math.nan])) for name in self._names]
        table.resume(row, np.array(last_seen))

    def _let_match_scans(self, table: PeerTable, row: int, resumed: bool) -> None:
        """Start a row's localiser, once it is settled where that should look."""
        name = self._own_names[row]
        if not (reading := self.inputs.reading(name)):
            return
        if resumed:
            position, heading, _ = self._odometries[name].in_shared_frame(reading)
            self.locate(table, row, Pose(np.array(position), np.array(heading)))
        elif not self.awaits_peers[row]:
            self.unplaced[row] = False
            if table.own.disputed[row]:
                table.localiser.take_as_lost(row)

    def _move_origin(self, table: PeerTable, name: str, position: complex, heading: float) -> None:
        self.inputs.move_origin(name, position, heading)
        if name in self.inputs.dead_reckoners:
            table.origins[:, self._names.index(name)] = position
