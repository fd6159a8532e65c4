"""The poses and pose reports that a controller hears, and the reports that it sends."""

import cmath
import math
import time
from collections.abc import Sequence
from functools import partial
from itertools import compress

import numpy as np
from rclpy.node import Node
from std_msgs.msg import String

from fish_school.common.pose_report import POSE_REPORTS_TOPIC, PoseReport
from fish_school.control.batch import RobotBatch
from fish_school.control.sensing.peer_table import PeerTable
from fish_school.control.sensing.reports import REPORT_TIMEOUT, Reports, ReportSchedule, Trust
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose
from fish_school.ros.common.own_trackers import make_own_tracker
from fish_school.ros.common.pose_trackers import (
    PoseTrackers,
    ReportListener,
    StampedPose,
    origin_for,
)
from fish_school.ros.common.topics import QUEUED
from fish_school.ros.robot.restarts import RestartMemory
from fish_school.scenario.model import Scenario

_SAVING_TURNS = 5


class PoseExchange:
    """Fills a peer table from the topics. It also keeps the origin of each robot's odometry."""

    def __init__(self, node: Node, scenario: Scenario, batch: RobotBatch, onboard: bool) -> None:
        self._scenario, self._batch, self._names = scenario, batch, scenario.names
        own_robots = [batch.robots[index] for index in batch.own_index]
        self._own_names = [robot.name for robot in own_robots]
        self._trackers = PoseTrackers(node, batch.robots)
        self._own_trackers = None
        if onboard or batch.base_flag("corrected_on_board").any():
            robots = [each.with_onboard_stream() if onboard else each for each in own_robots]
            make = partial(make_own_tracker, is_alone=scenario.count == 1)
            self._own_trackers = PoseTrackers(node, robots, make)
        self._own_odometries = (self._own_trackers or self._trackers).odometries
        self._dead_reckoners = {each.name for each in batch.robots if each.base.dead_reckons}
        # For a robot's own odometry, the onboard stream is the truer one.
        self._odometries = self._trackers.odometries | {
            name: each
            for name, each in self._own_odometries.items()
            if name in self._dead_reckoners
        }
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
        self._began_at = time.monotonic()
        self._schedule = ReportSchedule(batch, scenario.guard, scenario.dt)
        self.awaits_peers: Flags = np.zeros(len(batch), bool)
        """The rows that have restarted, and must first hear where their peers last saw them."""
        self.unplaced = batch.base_flag("matches_scans")
        """The rows that cannot match scans yet, since this may be a restart in mid-run."""
        self.ever_heard: Flags = np.zeros(len(self._names), bool)
        """The robots of which a pose has come."""

    def discard_poses(self) -> None:
        """Only note whose poses have come."""
        self.ever_heard |= self._trackers.take()[1]

    def read(self, now: float, since: float | None, table: PeerTable) -> None:
        """Give `table` what came between `since` and `now` (s). Without `since`, discard it."""
        self._read_reports(now, table)
        if table.own.expected_at_start.any() or self.unplaced.any():
            self._check_for_restarts(now, table)
        heard, arrived = self._trackers.take()
        self.ever_heard |= arrived
        if self._own_trackers:
            (own, own_arrived), stamps = self._own_trackers.take(), self._own_trackers.stamps
        else:
            index = self._batch.own_index
            own, own_arrived, stamps = heard.at(index), arrived[index], self._trackers.stamps[index]
        if since is not None:
            is_peer = self._batch.is_peer
            poses = heard.where(is_peer, Pose(own.position[:, None], own.heading[:, None]))
            arrived = np.where(is_peer, arrived, own_arrived[:, None])
            table.update(now, poses, arrived, since, stamps)

    def report(self, now: float, table: PeerTable) -> None:
        """Tell the peers, if that is due at `now` (s), what each row makes of its own pose."""
        reports, origins = table.own_reports(), self._own_origins(table)
        if not (due := self._schedule.due(now, reports, origins)).any():
            return
        lost = table.lost(now)
        for row in np.flatnonzero(due):
            origin, angle = complex(origins.position[row]), float(origins.heading[row])
            if self._own_names[row] in self._odometries.keys() - self._dead_reckoners:
                self._move_origin(table, self._own_names[row], origin, angle)
            position = complex(reports.position[row])
            report = PoseReport(
                robot=self._own_names[row],
                trust=Trust(reports.trust[row]).name.lower(),
                x=round(position.real, 3),
                y=round(position.imag, 3),
                uncertainty=float(reports.uncertainty[row]),
                origin_x=origin.real,
                origin_y=origin.imag,
                origin_heading=angle,
                uptime=round(time.monotonic() - self._began_at, 1),
                lost=tuple(compress(self._names, lost[row].tolist())),
            )
            self._publisher.publish(String(data=str(report)))

    def save_places(self, table: PeerTable, running: bool, ended: bool) -> None:
        """Keep what a restarted controller will need to know."""
        trust, self._saves = table.own_reports().trust, self._saves + 1
        for row, memory in self._memories.items():
            # Robots that share a process take turns, or their files would hold up a control step.
            if (row + self._saves) % _SAVING_TURNS and not ended:
                continue
            position, heading = table.poses.at((row, self._batch.own_index[row]))
            pose = [float(position.real), float(position.imag), float(heading)]
            memory.save(pose, table.last_seen(row), bool(trust[row] == Trust.SOUND), running, ended)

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
        for name in self._dead_reckoners.intersection(names):
            index, reading = self._names.index(name), self.reading(name)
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

    def reading(self, name: str) -> StampedPose | None:
        """Return the newest odometry of a robot whose reports tell its origin, if it is finite."""
        reading = self._odometries[name].reading if name in self._odometries else None
        finite = reading and cmath.isfinite(reading.position) and math.isfinite(reading.heading)
        return reading if finite else None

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

    def _own_origins(self, table: PeerTable) -> Pose:
        """Return where each row's odometry reads zero; the shared frame's origin if it has none."""
        trackers = map(self._own_odometries.get, self._own_names)
        position, heading = zip(
            *(each.origin if each else (0j, 0.0) for each in trackers), strict=True
        )
        origins, localiser = Pose(np.array(position), np.array(heading)), table.localiser
        return localiser.origin.where(localiser.serves, origins) if localiser.is_needed else origins

    def _read_reports(self, now: float, table: PeerTable) -> None:
        news = self._listener.take()
        if len(self._batch) == 1:
            news.pop(self._own_names[0], None)  # only to save work: it hears itself too
        if not news:
            return
        count = len(self._names)
        heard = Reports(np.zeros(count, int), np.zeros(count, complex), np.zeros(count))
        arrived = np.zeros(count, bool)
        for name, report in news.items():
            index = self._names.index(name)
            arrived[index], self._reports[name] = True, (now, report)
            heard.trust[index] = Trust[report.trust.upper()]
            heard.position[index] = complex(report.x, report.y)
            heard.uncertainty[index] = report.uncertainty
            if report.origin and name in self._odometries and name not in self._own_names:
                self._move_origin(table, name, *report.origin)
        table.reports.update(now, heard, arrived)

    def _check_for_restarts(self, now: float, table: PeerTable) -> None:
        """Settle whether each row that has not set off is at its start, or somewhere in mid-run."""
        reports = self.current_reports(now)
        lost = {name for report in reports.values() for name in report.lost}
        table.own.disputed = np.array([name in lost for name in self._own_names])
        for row, memory in self._memories.items():
            matches_scans, own_name = table.localiser.serves[row], self._own_names[row]
            if matches_scans and not self.unplaced[row]:
                continue
            if place := memory.place_to_resume(reports):
                # Robots that have a controller say for themselves where their origins are.
                others = self._odometries.keys() - reports.keys() - set(self._own_names)
                for name in place.origins.keys() & {own_name, *others}:
                    x, y, heading = place.origins[name]
                    self._move_origin(table, name, complex(x, y), heading)
                last_seen = [
                    complex(*place.last_seen.get(name, [math.nan])) for name in self._names
                ]
                table.resume(row, np.array(last_seen))
            self.awaits_peers[row] = memory.awaits_peers(reports)
            if matches_scans and (reading := self.reading(own_name)):
                if place:
                    origin = Pose(*map(np.array, self._odometries[own_name].origin))
                    self.locate(table, row, origin.compose(Pose(*map(np.array, reading[:2]))))
                elif not self.awaits_peers[row]:
                    self.unplaced[row] = False
                    if own_name in lost:
                        table.localiser.take_as_lost(row)

    def _move_origin(self, table: PeerTable, name: str, position: complex, heading: float) -> None:
        for tracker in (self._trackers.odometries[name], self._odometries[name]):
            tracker.move_origin(position, heading)
        if name in self._dead_reckoners:
            table.origins[:, self._names.index(name)] = position
