"""The public Python API, which `fish_school` exports."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import yaml

from fish_school.analysis.measuring.encounters import encounters_of
from fish_school.analysis.measuring.over_time import measure_moment
from fish_school.analysis.measuring.summary import SummaryBuilder
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.runs import files_of, read_run
from fish_school.analysis.trajectory import CsvWriter, Trajectory, check_size
from fish_school.common.csv_files import check_csv, csv_output
from fish_school.maths.arrays import Floats
from fish_school.scenario import loading
from fish_school.scenario.contacts import Encounters
from fish_school.scenario.model import Scenario
from fish_school.scenario.saving import as_plain_data
from fish_school.sim.factory import make_simulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Run:
    """Poses over time, in the shared frame.

    `x`, `y` and `heading` are shaped (times, robots), and are NaN while an individual is absent.
    """

    scenario: Scenario
    _trajectory: Trajectory
    _encounters: Encounters

    def __repr__(self) -> str:
        return (
            f"<Run of {len(self.names)} fish, {len(self.time)} frames to t = {self.time[-1]:g} s>"
        )

    @property
    def names(self) -> list[str]:
        """The robots' names, in the order of the arrays' columns."""
        return list(self._trajectory.names)

    @property
    def time(self) -> Floats:
        """The time (s) of each snapshot."""
        return self._trajectory.time

    @property
    def x(self) -> Floats:
        """The x coordinates (m) in the shared frame, shaped (times, robots)."""
        return self._trajectory.poses.position.real

    @property
    def y(self) -> Floats:
        """The y coordinates (m) in the shared frame, shaped (times, robots)."""
        return self._trajectory.poses.position.imag

    @property
    def heading(self) -> Floats:
        """The headings (rad), anticlockwise from +x, shaped (times, robots)."""
        return self._trajectory.poses.heading

    @cached_property
    def measures(self) -> dict[str, float]:
        """The run's measures, as `--json` prints them. One that does not apply is infinite."""
        builder = SummaryBuilder(self.scenario)
        for snapshot in self._trajectory.snapshots_of_those_present():
            builder.add(*snapshot)
        return builder.summary(self._encounters)

    @cached_property
    def measures_over_time(self) -> dict[str, Floats]:
        """The measures at each `time`, as `--over-time` writes them; NaN where one is unknown."""
        rows = [
            measure_moment(time, pose, self.scenario)
            for time, pose, _ in self._trajectory.snapshots_of_those_present()
        ]
        columns = {key: np.array([row[key] for row in rows], float) for key in rows[0]}
        return {key: np.where(np.isinf(each), np.nan, each) for key, each in columns.items()}

    def plot(self, path: PathLike | None = None) -> Figure:
        """Return the sheet of plots as a matplotlib figure. With a path, also save as `--plot`."""
        from fish_school.analysis.drawing.pictures import check_picture, save_picture
        from fish_school.analysis.drawing.sheet import draw_sheet

        if path is not None:
            check_picture(Path(path))
            save_picture(self._trajectory, self.scenario, Path(path), "")
        return draw_sheet(self._trajectory, self.scenario, "")

    def save(self, path: PathLike) -> None:
        """Write the trajectory CSV."""
        check_csv(Path(path))
        with csv_output(Path(path)) as file:
            writer = CsvWriter(file, self.names)
            for snapshot in self._trajectory.snapshots_of_those_present():
                writer.write(*snapshot)


def load_scenario(
    name: PathLike = "school", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Load a file or a shipped scenario, with changes such as `{"rule.neighbours": 3}`."""
    texts = [
        f"{key}={yaml.safe_dump(as_plain_data(value), default_flow_style=True)}"
        for key, value in (overrides or {}).items()
    ]
    return loading.load_scenario(os.fspath(name), texts)


def simulate(scenario: Scenario | PathLike = "school") -> Run:
    """Run the headless simulator, keeping a snapshot each `record_period`."""
    scenario = _loaded(scenario)
    snapshots = scenario.duration / max(scenario.record_period or 0, scenario.dt)
    check_size(snapshots * scenario.count, "raise record_period")
    simulation = make_simulation(scenario)
    run = Trajectory.of(scenario.names, ((time, poses.at(0)) for time, poses in simulation.run()))
    return Run(scenario, run, simulation.encounters(0))


def load_run(
    path: PathLike | Sequence[PathLike],
    scenario: Scenario | PathLike | None = None,
    *,
    truth: bool = True,
    columns: Mapping[str, str] | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    angle_unit: str | None = None,
    fps: float | None = None,
) -> Run:
    """Read a trajectory CSV, a tracker's files or a rosbag2, as `fish-school analyze` does.

    A bag's own scenario is used unless one is given. `truth=False` reads the poses that the robots
    steered by, even if a bag has the true ones. The other keywords are the flags of `analyze`,
    such as `columns={"x": "nose_x"}` or `length_unit="0.3mm"`.
    """
    files = files_of([*map(Path, [path] if isinstance(path, str | os.PathLike) else path)])
    given = ExportFormat(columns or {}, length_unit, time_unit, angle_unit, fps)
    scenario, run = read_run(files, _loaded(scenario) if scenario else None, truth, given)
    return Run(scenario, run.trajectory(), encounters_of(run, scenario))


def _loaded(scenario: Scenario | PathLike) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
