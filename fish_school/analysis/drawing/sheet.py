"""The sheet: one page of plots of a whole run. It needs no display."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fish_school.analysis.drawing import floor
from fish_school.analysis.measuring.formation import formation_error
from fish_school.analysis.measuring.measures import nearest_distances, polarisation_deg
from fish_school.analysis.trajectory import Trajectory, allowing_nan, those_present
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario

_MAX_PATHS = 60


def draw_sheet(run: Trajectory, scenario: Scenario, title: str) -> Figure:
    """Draw the paths, the last formation, and headings, polarisation and spacing over time.

    A school that keeps a shape also gets its `formation_error`.
    """
    figure = Figure(figsize=(12, 7.2), dpi=100, constrained_layout=True)
    if title:
        figure.suptitle(title.replace("$", r"\$"))
    columns = 4 if scenario.has_shape else 3
    grid, run = figure.add_gridspec(2, columns, height_ratios=[1.35, 1]), run.thinned(2000)
    draw_paths(figure.add_subplot(grid[0, :2]), run, scenario)
    _draw_formation(figure.add_subplot(grid[0, 2:]), run, scenario)
    panels = [figure.add_subplot(grid[1, each], xlabel="time (s)") for each in range(columns)]
    draw_headings(panels[0], run)
    panels[1].plot(run.time, polarisation_deg(run.poses.heading), color="black")
    panels[1].set(title="Polarisation", ylabel="mean deviation (deg)", ylim=(-2, 95))
    _draw_spacing(panels[2], run.thinned(max(20, min(500, 500_000 // len(run.names)))), scenario)
    if scenario.has_shape:
        _draw_formation_error(panels[3], run.thinned(max(20, 1500 // len(run.names))), scenario)
    for axes in panels:
        axes.grid(alpha=0.25)
    return figure


def _end(run: Trajectory) -> Pose:
    """Return the poses at the last moment with at least two fish present, if there is one."""
    present = np.isfinite(run.poses.position).sum(axis=1)
    return run.poses.at(np.flatnonzero(present >= min(2, present.max()))[-1])


def _schools(run: Trajectory) -> list[Vectors]:
    return [those_present(pose).position for _, pose in run.snapshots()]


def draw_paths(axes: Axes, run: Trajectory, scenario: Scenario) -> None:
    """Draw each fish's path, or a sample of many, with the final formation."""
    count, end = len(run.names), _end(run)
    shown = slice(None, None, -(-count // _MAX_PATHS))
    position = run.poses.position[:, shown]
    colour = floor.colours(end) if count <= floor.MAX_NAMED else "slategrey"
    floor.draw_floor(axes, scenario)
    floor.draw_trails(axes, position, scenario, colour)
    first = position[np.isfinite(position).argmax(axis=0), np.arange(position.shape[1])]
    axes.scatter(first.real, first.imag, s=18, facecolors="white", edgecolors=colour, zorder=3)
    known = run.poses.position[np.isfinite(run.poses.position)]
    span = max(np.ptp(known.real), 2 * np.ptp(known.imag)) or 1
    floor.draw_fish(axes, end.at(shown), scenario, 0.7 * span)
    sample = f" of {position.shape[1]} of the {count} fish" if position.shape[1] < count else ""
    axes.set_title(f"Paths{sample}")
    axes.set_aspect("equal", adjustable="datalim")
    sides = min(0.5, span / 10) * np.array([-1, 1])
    axes.update_datalim(np.column_stack([known[0].real + sides, known[0].imag + sides]))
    axes.autoscale_view()


def _draw_formation(axes: Axes, run: Trajectory, scenario: Scenario) -> None:
    end = _end(run)
    position = those_present(end).position
    centre, span = floor.square_view(position, scenario)
    floor.draw_floor(axes, scenario)
    floor.draw_fish(axes, end, scenario, span)
    if scenario.has_shape:
        floor.draw_slots(axes, position, scenario)
    floor.look_at(axes, centre, span)
    hint = ", coloured by heading" if len(run.names) > floor.MAX_NAMED else ""
    present = (
        f"\n{len(position)} of {len(run.names)} present" if len(position) < len(run.names) else ""
    )
    axes.set_title(f"At the end{hint}{present}")


def _draw_formation_error(axes: Axes, run: Trajectory, scenario: Scenario) -> None:
    errors = [formation_error(snapshot, scenario) for snapshot in _schools(run)]
    axes.plot(run.time, errors, color="black")
    axes.set(title=f"Formation error: {scenario.formation.name}", ylabel="RMS to the slots (m)")
    axes.set_ylim(bottom=0)


@allowing_nan()
def draw_headings(axes: Axes, run: Trajectory) -> None:
    """Plot headings over time: a line per fish, as Bhooshan does, or a density for many fish."""
    # Centred on the school's last heading, so that the converged lines do not wrap around.
    heading = run.poses.heading
    middle = np.degrees(np.angle(np.nansum(direction(heading[-1])))) % 360
    degrees = (np.degrees(heading) - middle + 180) % 360 + middle - 180
    if len(run.names) <= floor.MAX_NAMED:
        degrees[1:][np.abs(np.diff(degrees, axis=0)) > 180] = np.nan
        lines = axes.plot(run.time, degrees, linewidth=1.1)
        names = [name.replace("$", r"\$") for name in run.names]
        axes.legend(lines, names, fontsize="small", ncol=1 + len(lines) // 6, loc="upper right")
    else:
        edges = middle + np.linspace(-180, 180, 62)
        density = np.array([np.histogram(snapshot, edges)[0] for snapshot in degrees])
        centres = (edges[1:] + edges[:-1]) / 2
        axes.pcolormesh(
            run.time, centres, density.T**0.5, cmap="Blues", shading="nearest", rasterized=True
        )
    axes.set_yticks(np.arange(-180, 541, 45))
    axes.yaxis.set_major_formatter(lambda angle, _: f"{angle % 360:.0f}")
    axes.set(ylabel="heading (deg)", title="Headings", ylim=(middle - 180, middle + 180))


def _draw_spacing(axes: Axes, run: Trajectory, scenario: Scenario) -> None:
    axes.set(title="Spacing: mean and range", ylabel="nearest neighbour (m)")
    distances = (nearest_distances(snapshot, scenario.world) for snapshot in _schools(run))
    least, mean, most = np.transpose([(each.min(), each.mean(), each.max()) for each in distances])
    if np.isinf(mean).all():
        return
    rule, widest = scenario.rule, mean[np.isfinite(mean)].max()
    top = max(1.3 * widest, min(rule.attraction_radius, 3 * widest), 1e-3)
    edges = [0, rule.repulsion_radius, rule.orientation_radius, rule.attraction_radius]
    zones = {"repulsion": "tab:red", "orientation": "tab:green", "attraction": "tab:blue"}
    for inner, outer, (name, colour) in zip(edges, edges[1:], zones.items(), strict=False):
        if inner < min(outer, top):
            axes.axhspan(inner, outer, color=colour, alpha=0.12, linewidth=0, label=name)
    axes.fill_between(run.time, least, most, color="grey", alpha=0.35, linewidth=0)
    axes.plot(run.time, mean, color="black")
    axes.set_ylim(0, top)
    axes.legend(fontsize="small", loc="upper right")
