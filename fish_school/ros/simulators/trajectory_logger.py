"""Logging and saving the true poses of a simulated run."""

import math
from pathlib import Path

from rclpy.node import Node

from fish_school.analysis.measuring.measures import measure
from fish_school.analysis.measuring.summary import as_line
from fish_school.analysis.trajectory import CsvWriter
from fish_school.common.files import check_writable
from fish_school.maths.geometry import Pose
from fish_school.ros.common.node_settings import SimulatorSettings
from fish_school.scenario.model import Scenario

_LOG_PERIOD = 10.0  # s


class TrajectoryLogger:
    """Logs the measures periodically, writes the CSV, and sets `finished` at `stop_after`."""

    def __init__(self, node: Node, scenario: Scenario, settings: SimulatorSettings) -> None:
        self.finished = False
        self._logger, self._scenario = node.get_logger(), scenario
        self._stop_after = settings.stop_after or math.inf
        self._logged_period = -1
        self._file = None
        if settings.recording:
            check_writable(Path(settings.recording))
            self._file = Path(settings.recording).open("w", encoding="utf-8")  # noqa: SIM115
            self._writer = CsvWriter(self._file, scenario.names)

    def record(self, time: float, truth: Pose) -> None:
        """Record the true poses (shared frame) at `time` (s)."""
        if self._file:
            self._writer.write(time, truth)
        rounded_up = time + self._scenario.dt / 2
        if (period := int(rounded_up / _LOG_PERIOD)) != self._logged_period:
            self._logged_period = period
            measures = measure(truth, self._scenario.rule.attraction_radius)
            self._logger.info(f"t = {time:.0f} s: {as_line(measures)}")
        self.finished = rounded_up >= self._stop_after

    def close(self) -> None:
        """Finish the CSV."""
        if self._file:
            self._file.close()
