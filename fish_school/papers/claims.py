"""What the experiments share: their context, the claims that they return, and helpers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fish_school.analysis.trajectory import Trajectory
from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.loading import load_scenario, shipped_scenarios
from fish_school.scenario.model import Scenario
from fish_school.sim.factory import make_simulation


class Claim(NamedTuple):
    """One row of the report: a paper's result, ours, and whether they agree by the criterion."""

    subject: str
    paper: str
    ours: str
    criterion: str
    agrees: bool | np.bool_ | None
    """None where the paper gives no result to compare with."""


@dataclass
class ExperimentContext:
    """Gives an experiment its seeds and its figure."""

    quick: bool
    figure: Figure = field(default_factory=lambda: Figure(dpi=80, constrained_layout=True))

    def seeds(self, full: int, quick: int = 3) -> range:
        """Return the seeds to run, always from 1 up."""
        return range(1, 1 + (quick if self.quick else full))

    def panels(self, columns: int, rows: int = 1) -> list[Axes]:
        """Divide the figure into a grid, and return its axes row by row."""
        self.figure.set_size_inches(3.6 * columns, 3.3 * rows)
        return list(self.figure.subplots(rows, columns, squeeze=False).ravel())


Experiment = Callable[[ExperimentContext], list[Claim]]


def load_shipped(name: str, *overrides: str) -> Scenario:
    """Load one of our scenarios, even if the working directory has a file of that name."""
    return load_scenario(str(shipped_scenarios()[name]), overrides)


def record(scenario: Scenario, seeds: Sequence[int]) -> Trajectory:
    """Run every seed. The poses are shaped (times, seeds, fish)."""
    return Trajectory.of((), make_simulation(scenario, seeds).run())


def poses_after(run: Trajectory, since: float) -> Pose:
    """Return the poses from a time (s) on."""
    return run.poses.at(run.time >= since)


def mean_and_sd(values: Any, digits: int = 2) -> str:
    """Format the mean and the standard deviation over seeds as `mean ± sd`."""
    if not len(values):
        return "no run"
    return f"{np.mean(values):.{digits}f} ± {np.std(values):.{digits}f}"


def count_of(outcomes: Any) -> str:
    """Format how many of the runs' `outcomes` are true, as `3 of 10`."""
    return f"{np.sum(outcomes)} of {len(outcomes)}"


def draw_fish(axes: Axes, pose: Pose, title: str, shade: Floats | None = None) -> None:
    """Draw one moment as arrows, coloured by heading unless a `shade` from -1 to 1 is given."""
    at, nose = pose.position, direction(pose.heading)
    colour, colours = (pose.heading / np.pi, "hsv") if shade is None else (shade, "coolwarm")
    style: dict[str, Any] = {"cmap": colours, "clim": (-1, 1), "pivot": "middle"}
    axes.quiver(
        at.real, at.imag, nose.real, nose.imag, colour, scale=max(20, len(at) ** 0.5 * 1.5), **style
    )
    axes.set(title=title, facecolor="#20262e")
    axes.set_aspect("equal", adjustable="datalim")


def draw_paths(axes: Axes, position: Vectors, title: str) -> None:
    """Draw paths, shaped (times, fish), with a circle at the start of each."""
    axes.plot(position.real, position.imag, linewidth=0.9)
    axes.plot(position[0].real, position[0].imag, "ko", markersize=3, fillstyle="none")
    axes.set_title(title)
    axes.set_aspect("equal", adjustable="datalim")
