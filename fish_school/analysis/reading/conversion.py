"""Converting a tracker's numbers to tracks in s, m and rad, with a warning for each assumption."""

import numpy as np

from fish_school.analysis.reading import headings, positions
from fish_school.analysis.reading.export import Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.motion_capture import seen_from_above
from fish_school.analysis.reading.times import seconds
from fish_school.analysis.reading.tracks import Track
from fish_school.common.errors import InputError, Warn
from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, from_xy


def as_tracks(export: Export, given: ExportFormat, warn: Warn) -> dict[str, Track]:
    """Return each individual's track."""
    export = seen_from_above(export, given, warn)
    times, sizes = seconds(export, given, warn), positions.metres(export, given, warn)
    tracks = {}
    for name, columns in export.individuals.items():
        position = positions.as_written(columns)
        rows = _rows_in_order(name, times[name], position)
        position = position[rows]
        if not export.is_ours:
            position = positions.without_sentinels(position, warn)
        position = from_xy(sizes[name][0] * position.real, sizes[name][1] * position.imag)
        unknown = np.full(len(rows), np.nan)
        angle = columns["heading"].values[rows] if "heading" in columns else unknown
        tracks[name] = Track(times[name][rows], Pose(position, angle))
    if not (given.length_unit or any(e["x"].label.unit for e in export.individuals.values())):
        positions.check_speed(tracks.values(), warn)
    return headings.in_radians(tracks, export, given, warn)


def _rows_in_order(name: str, time: Floats, position: Vectors) -> Ints:
    """Return row indices sorted by time, without duplicates. Refuse two poses at one time."""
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
