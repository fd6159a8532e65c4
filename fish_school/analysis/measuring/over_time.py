"""The measures of a school at each moment of a run."""

import csv
import math
from collections.abc import Iterable
from typing import TextIO

from fish_school.analysis.measuring.measures import measure
from fish_school.analysis.trajectory import Presence
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario


def measure_moment(time: float, pose: Pose, scenario: Scenario) -> dict[str, float]:
    """Return `t` (s), how many are `present`, and their measures."""
    found = measure(pose, scenario.rule.attraction_radius, scenario.world)
    return {"t": time, "present": len(pose.position)} | found


def as_cells(figures: Iterable[float]) -> list[str]:
    """Return figures for a CSV file, in which one that is unknown is an empty cell."""
    return [f"{figure:.10g}" if math.isfinite(figure) else "" for figure in figures]


class OverTimeWriter:
    """Writes one row of CSV for each moment."""

    def __init__(self, file: TextIO, scenario: Scenario) -> None:
        self._rows, self._scenario = csv.writer(file, lineterminator="\n"), scenario
        self._has_header = False

    def write(self, time: float, pose: Pose, presence: Presence | None = None) -> None:
        """Add the measures of the poses at `time` (s)."""
        found = measure_moment(time, pose, self._scenario)
        if not self._has_header:
            self._rows.writerow(found)
            self._has_header = True
        self._rows.writerow([f"{found.pop('t'):.6f}", *as_cells(found.values())])
