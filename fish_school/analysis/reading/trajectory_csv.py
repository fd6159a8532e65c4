"""Reading a trajectory CSV, also after a spreadsheet has been at it."""

import math
import warnings
from array import array
from pathlib import Path

import numpy as np

from fish_school.analysis.reading.csv_table import CsvTable
from fish_school.analysis.reading.tracks import Track, align
from fish_school.analysis.trajectory import Trajectory
from fish_school.common.errors import InputError
from fish_school.maths.geometry import Pose

_COLUMNS = [("t", "time"), ("robot",), ("x",), ("y",), ("heading", "heading_deg")]


def read_csv(path: Path, dt: float) -> Trajectory:
    """Read a run. If its robots have times of their own, it is resampled every `dt` (s)."""
    table = CsvTable(path, _COLUMNS)
    places = [
        next(table.columns.index(n) for n in names if n in table.columns) for names in _COLUMNS
    ]
    robot = places.pop(1)
    numbers: dict[str, array[float]] = {}
    ours = 0.0
    for cells in table.rows():
        # Our own files have six decimals throughout, which shows a cut within the last number.
        whole = len(cells[places[-1]].partition(".")[2]) == 6
        if table.cut_off and (
            not all(cells[place] for place in places) or (ours > 20 and not whole)
        ):
            warnings.warn(
                f"{path}:{table.line}: left out the last line, which is cut off", stacklevel=2
            )
            break
        ours = ours + 1 if whole else -math.inf
        if not cells[robot]:
            raise table.error("robot: the cell is empty")
        row = [table.number(cells[place], table.columns[place]) for place in places]
        if not math.isfinite(sum(row)):
            raise table.error("a value is not finite")
        numbers.setdefault(cells[robot], array("d")).extend(row)
    if not numbers:
        raise InputError(f"{path}: has a header, but no rows")
    _check_spelling(path, list(numbers))
    in_degrees = "heading" not in table.columns
    return align({name: _track(path, name, rows, in_degrees) for name, rows in numbers.items()}, dt)


def _check_spelling(path: Path, names: list[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(name.casefold(), name)) != name:
            warnings.warn(f"{path}: {other!r} and {name!r} count as two robots", stacklevel=2)


def _track(path: Path, name: str, rows: "array[float]", in_degrees: bool) -> Track:
    table = np.unique(np.frombuffer(rows).reshape(-1, 4), axis=0)
    time, x, y, heading = table.T
    if (twice := time[1:][np.diff(time) == 0]).size:
        raise InputError(f"{path}: {name} has two poses at t = {twice[0]:g}; were times rounded?")
    if not in_degrees and np.abs(heading).max() > 2 * np.pi + 0.01:
        raise InputError(
            f"{path}: headings pass 2 pi; if they are degrees, name the column heading_deg"
        )
    return Track(time, Pose(x + 1j * y, np.radians(heading) if in_degrees else heading))
