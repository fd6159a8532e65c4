"""The exchange of pose reports, between a controller's arrays and the messages that it sends."""

import math
from collections.abc import Mapping
from itertools import compress

import numpy as np

from fish_school.common.pose_report import PoseReport
from fish_school.control.batch import RobotBatch
from fish_school.control.controller import Controller
from fish_school.control.sensing.reports import MAX_AGE, REPORT_TIMEOUT, Reports, Trust

_DTYPES = int, complex, float, float, float, complex, float  # the dtypes of the fields of Reports


class PoseExchange:
    """Converts between one controller's report arrays and PoseReport messages."""

    def __init__(self, batch: RobotBatch, controller: Controller) -> None:
        self._controller, self._own_index = controller, batch.own_index
        self._names = [robot.name for robot in batch.robots]
        self._index = {name: index for index, name in enumerate(self._names)}
        self._reports: dict[str, tuple[float, PoseReport]] = {}
        """The last report of each robot, with its time of arrival (s)."""

    def receive(self, now: float, since: float | None, messages: Mapping[str, PoseReport]) -> None:
        """Process the reports, by name, that arrived between `since` and `now` (s).

        If `since` is None, their age is unknown.
        """
        received = Reports(*(np.zeros(len(self._names), kind) for kind in _DTYPES))
        arrived = np.zeros(len(self._names), bool)
        for name, report in messages.items():
            index = self._index[name]
            arrived[index], self._reports[name] = True, (now, report)
            received.trust[index] = Trust[report.trust.upper()]
            received.position[index] = complex(report.x, report.y)
            received.uncertainty[index] = report.uncertainty
            received.heading[index] = report.heading
            received.age[index] = MAX_AGE if report.age is None or since is None else report.age
            received.origin[index] = complex(report.origin_x, report.origin_y)
            received.origin_heading[index] = report.origin_heading
        self._controller.peers.reports.update(now, received, arrived, since)

    def current(self, now: float) -> dict[str, PoseReport]:
        """Return, by name, the reports that have not timed out at `now` (s)."""
        reports = self._reports.items()
        return {
            name: report
            for name, (arrived_at, report) in reports
            if now - arrived_at < REPORT_TIMEOUT
        }

    def due(self, now: float, step_time: float, uptime: float, digest: str) -> list[PoseReport]:
        """Return the reports to send for the step at `now`, which has taken `step_time` (s)."""
        reports, due = self._controller.due_reports(now)
        if not due.any():
            return []
        lost, messages = self._controller.peers.lost(now), []
        for row in np.flatnonzero(due):
            position, origin = complex(reports.position[row]), complex(reports.origin[row])
            age = float(reports.age[row]) + step_time
            report = PoseReport(
                robot=self._names[self._own_index[row]],
                trust=Trust(reports.trust[row]).name.lower(),
                x=round(position.real, 4),
                y=round(position.imag, 4),
                uncertainty=math.ceil(round(1e4 * reports.uncertainty[row], 6)) / 1e4,
                origin_x=origin.real,
                origin_y=origin.imag,
                origin_heading=float(reports.origin_heading[row]),
                uptime=round(uptime, 1),
                lost=tuple(compress(self._names, lost[row].tolist())),
                heading=round(math.remainder(reports.heading[row], math.tau), 4),
                age=None if math.isnan(age) else math.ceil(1000 * min(age, MAX_AGE)) / 1000,
                digest=digest,
            )
            messages.append(report)
        return messages
