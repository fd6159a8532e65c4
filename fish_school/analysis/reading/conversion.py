"""From a tracker's numbers to tracks in s, m and rad, saying whatever had to be assumed."""

import numpy as np

from fish_school.analysis.reading import headings, positions
from fish_school.analysis.reading.export import Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.times import seconds
from fish_school.analysis.reading.tracks import Track
from fish_school.common.errors import InputError, Warn
from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, from_xy


def as_tracks(export: Export, given: ExportFormat, say: Warn) -> dict[str, Track]:
    """Return each individual's track."""
    export = positions.on_the_floor(export, given, say)
    times, sizes = seconds(export, given, say), positions.metres(export, given, say)
    tracks = {}
    for name, columns in export.individuals.items():
        position = positions.as_written(columns)
        rows = _rows_in_order(name, times[name], position)
        position = position[rows]
        if not export.is_ours:
            position = positions.without_marks_of_loss(position, say)
        position = from_xy(sizes[name][0] * position.real, sizes[name][1] * position.imag)
        angle = headings.as_written(columns, given)[rows]
        tracks[name] = Track(times[name][rows], Pose(position, angle))
    if not (given.length_unit or any(e["x"].label.unit for e in export.individuals.values())):
        positions.check_speed(tracks.values(), say)
    return headings.in_radians(tracks, export, given, say)


def _rows_in_order(name: str, time: Floats, position: Vectors) -> Ints:
    """Return the rows in order of time, each time once. A row that is repeated counts once."""
    timed = np.isfinite(time)
    if np.isfinite(position[~timed]).any():
        raise InputError(f"{name} has a pose with no time")
    rows = np.flatnonzero(timed)
    rows = rows[np.lexsort((np.isnan(position[rows]), time[rows]))]
    again = np.append(False, np.diff(time[rows]) == 0)[: len(rows)]
    differs = np.isfinite(position[rows]) & (position[rows] != np.roll(position[rows], 1))
    if (twice := time[rows][again & differs]).size:
        raise InputError(
            f"{name} has two poses at t = {twice[0]:.10g}; were times rounded? If it is several "
            "individuals, name the column that tells them apart with --column id=NAME"
        )
    return rows[~again]
