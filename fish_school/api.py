"""The public Python API, which `fish_school` exports."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from fish_school.analysis.measuring.summary import SummaryBuilder, encounters_of
from fish_school.analysis.reading.runs import read_run
from fish_school.analysis.trajectory import CsvWriter, Trajectory
from fish_school.common.errors import InputError
from fish_school.common.files import atomic_write, check_writable
from fish_school.maths.arrays import Floats
from fish_school.scenario import loading
from fish_school.scenario.contacts import Encounters
from fish_school.scenario.model import Scenario
from fish_school.scenario.saving import as_plain_data
from fish_school.sim.factory import make_simulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_POSES = 50_000_000
PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Run:
    """Poses over time, in the shared frame. `x`, `y` and `heading` are shaped (times, robots)."""

    scenario: Scenario
    _trajectory: Trajectory
    _min_separation: float | None = None
    _contacts: float = math.inf

    def __repr__(self) -> str:
        return (
            f"<Run of {len(self.names)} fish, {len(self.time)} frames to t = {self.time[-1]:g} s>"
        )

    @property
    def names(self) -> list[str]:
        """The robots, in the order of the columns."""
        return list(self._trajectory.names)

    @property
    def time(self) -> Floats:
        """Seconds."""
        return self._trajectory.time

    @property
    def x(self) -> Floats:
        """Metres."""
        return self._trajectory.poses.position.real

    @property
    def y(self) -> Floats:
        """Metres."""
        return self._trajectory.poses.position.imag

    @property
    def heading(self) -> Floats:
        """Radians, anticlockwise from +x."""
        return self._trajectory.poses.heading

    @cached_property
    def measures(self) -> dict[str, float]:
        """What `--json` prints; a measure that the run lacks is infinite."""
        builder = SummaryBuilder(self.scenario)
        for snapshot in self._trajectory.snapshots():
            builder.add(*snapshot)
        if self._min_separation is None:
            return builder.summary(encounters_of(self._trajectory, self.scenario))
        return builder.summary(Encounters(self._min_separation, self._contacts))

    def plot(self, path: PathLike | None = None) -> Figure:
        """Return the sheet as a matplotlib figure. With a path, also write what `--plot` would."""
        from fish_school.analysis.drawing.pictures import check_picture, save_picture
        from fish_school.analysis.drawing.sheet import draw_sheet

        if path is not None:
            check_picture(Path(path))
            save_picture(self._trajectory, self.scenario, Path(path), "")
        return draw_sheet(self._trajectory, self.scenario, "")

    def save(self, path: PathLike) -> None:
        """Write the trajectory CSV."""
        check_writable(Path(path))
        with (
            atomic_write(Path(path)) as draft,
            draft.open("w", newline="", encoding="utf-8") as file,
        ):
            writer = CsvWriter(file, self.names)
            for snapshot in self._trajectory.snapshots():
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
    if snapshots * scenario.count > MAX_POSES:
        raise InputError(f"more than the limit of {MAX_POSES:,} poses to keep; raise record_period")
    simulation = make_simulation(scenario)
    run = Trajectory.of(scenario.names, ((time, poses.at(0)) for time, poses in simulation.run()))
    return Run(scenario, run, *simulation.encounters(0))


def load_run(
    path: PathLike, scenario: Scenario | PathLike | None = None, *, truth: bool = True
) -> Run:
    """Read a trajectory CSV or a rosbag2. A bag's own scenario is used unless one is given.

    `truth=False` reads the poses that the robots steered by, even if a bag has the true ones.
    """
    return Run(*read_run(Path(path), _loaded(scenario) if scenario else None, truth))


def _loaded(scenario: Scenario | PathLike) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
