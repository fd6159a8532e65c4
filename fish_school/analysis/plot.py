"""Pictures of a run. They need no display."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fish_school.analysis.trajectory import Trajectory
from fish_school.geometry import direction

_MOST_NAMED = 10


def plot_run(trajectory: Trajectory, path: Path, title: str) -> None:
    """Draw the paths and the headings over time, as in Bhooshan's figures 1 and 2."""
    figure = Figure(figsize=(11, 4.6), dpi=110, constrained_layout=True)
    figure.suptitle(title.replace("$", r"\$"))
    _draw_paths(figure.add_subplot(1, 2, 1), trajectory)
    _draw_headings(figure.add_subplot(1, 2, 2), trajectory)
    figure.savefig(path)


def _draw_paths(axes: Axes, trajectory: Trajectory) -> None:
    position = trajectory.poses.position
    colours = [line.get_color() for line in axes.plot(position.real, position.imag, linewidth=1.2)]
    start, end, nose = position[0], position[-1], direction(trajectory.poses.heading[-1])
    axes.scatter(start.real, start.imag, s=28, facecolors="white", edgecolors=colours, zorder=3)
    arrow: dict[str, Any] = {
        "scale": 4.5,
        "scale_units": "inches",
        "width": 0.012,
        "headaxislength": 4,
    }
    axes.quiver(end.real, end.imag, nose.real, nose.imag, color=colours, zorder=3, **arrow)
    axes.set(xlabel="x (m)", ylabel="y (m)", title="Paths, from circle to arrow")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.grid(alpha=0.25)


def _draw_headings(axes: Axes, trajectory: Trajectory) -> None:
    # Centred on the school's last heading, so that the line they join is never cut in two.
    heading = trajectory.poses.heading
    middle = np.degrees(np.angle(direction(heading[-1]).sum())) % 360
    degrees = (np.degrees(heading) - middle + 180) % 360 + middle - 180
    degrees[1:][np.abs(np.diff(degrees, axis=0)) > 180] = np.nan
    lines = axes.plot(trajectory.time, degrees, linewidth=1.2)
    axes.set_yticks(np.arange(-180, 541, 45))
    axes.yaxis.set_major_formatter(lambda angle, _: f"{angle % 360:.0f}")
    axes.set(xlabel="time (s)", ylabel="heading (deg)", title="Headings")
    axes.set_ylim(middle - 180, middle + 180)
    axes.grid(alpha=0.25)
    if len(lines) <= _MOST_NAMED:
        axes.legend(lines, trajectory.names, loc="upper right")
