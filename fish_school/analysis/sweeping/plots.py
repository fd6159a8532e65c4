"""A sweep as curves, or as heat maps."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from fish_school.analysis.sweeping.grid import Row
from fish_school.common.errors import InputError

_PHASES = {"swarm": "#e3a857", "mill": "#c1465a", "parallel": "#3d7fb8"}


def draw_sweep(rows: Sequence[Row], grid: dict[str, list[str]], measures: Sequence[str]) -> Figure:
    """Draw a panel for each measure: a curve over one varied key, or a heat map over two."""
    figure = Figure(figsize=(5.2 * len(measures), 4.4), dpi=100, constrained_layout=True)
    for axes, measure in zip(
        figure.subplots(1, len(measures), squeeze=False)[0], measures, strict=True
    ):
        cells: dict[tuple[str, ...], list[str]] = {}
        for row in rows:
            cell = _phase(row) if measure == "phase" else row[measure]
            cells.setdefault(tuple(row[key] for key in grid), []).append(cell)
        (_draw_curve if len(grid) == 1 else _draw_map)(axes, cells, grid, measure)
    return figure


def _phase(row: Row) -> str:
    """Return a run's phase, which the user may have edited in a spreadsheet."""
    if (phase := row["phase"].lower()) not in _PHASES:
        raise InputError(
            f"cannot draw the phase {row['phase']!r} of seed {row['seed']}; in the sweep's file, "
            f"change it to one of {', '.join(_PHASES)}, or delete its row to have it run again"
        )
    return phase


def _mean_and_sd(values: list[str]) -> tuple[float, float]:
    """Return the mean and the standard deviation of the runs that have the measure."""
    known = [float(value) for value in values if value]
    return (float(np.mean(known)), float(np.std(known))) if known else (np.nan, np.nan)


def _draw_curve(
    axes: Axes, cells: dict[tuple[str, ...], list[str]], grid: dict[str, list[str]], measure: str
) -> None:
    ((key, values),) = grid.items()
    try:
        places = np.array(values, float)
    except ValueError:
        places = np.array(values)
    runs = [cells[(value,)] for value in values]
    if measure == "phase":
        for name, colour in _PHASES.items():
            axes.plot(
                places,
                [each.count(name) / len(each) for each in runs],
                "o-",
                color=colour,
                label=name,
            )
        axes.legend()
    else:
        axes.errorbar(places, *np.transpose([*map(_mean_and_sd, runs)]), marker="o", capsize=3)
    axes.set(
        xlabel=key, ylabel="share of seeds" if measure == "phase" else f"{measure} (mean ± sd)"
    )
    axes.grid(alpha=0.25)


def _draw_map(
    axes: Axes, cells: dict[tuple[str, ...], list[str]], grid: dict[str, list[str]], measure: str
) -> None:
    (across, xs), (up, ys) = grid.items()
    table = [[cells[x, y] for x in xs] for y in ys]
    if measure == "phase":
        commonest = [
            [list(_PHASES).index(Counter(cell).most_common(1)[0][0]) for cell in line]
            for line in table
        ]
        image = axes.imshow(commonest, ListedColormap(list(_PHASES.values())), vmin=-0.5, vmax=2.5)
        axes.figure.colorbar(image, ticks=range(3)).set_ticklabels(list(_PHASES))
    else:
        axes.figure.colorbar(
            axes.imshow([[_mean_and_sd(cell)[0] for cell in line] for line in table])
        )
    for axis, values in [(axes.xaxis, xs), (axes.yaxis, ys)]:
        every = -(-len(values) // 10)
        axis.set_ticks(range(0, len(values), every), [value[:10] for value in values[::every]])
    axes.set(xlabel=across, ylabel=up, title=measure, ylim=(-0.5, len(ys) - 0.5), aspect="auto")
