"""A tracker's positions on the floor, in metres."""

from collections.abc import Iterable

import numpy as np

from fish_school.analysis.reading import units
from fish_school.analysis.reading.export import Column, Columns, Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.tracks import Track
from fish_school.analysis.trajectory import NO_POSITION
from fish_school.common.errors import InputError, Warn
from fish_school.maths.arrays import Floats, Vectors

_MAX_SPEED = 30.0  # m/s
_SENTINELS = (0, -1, -999, -9999)
_JUMP = 10  # median step lengths


def as_written(columns: Columns) -> Vectors:
    """Return an individual's positions in the file's unit. A lost one is NaN."""
    position = np.empty(len(columns["x"].values), complex)
    position.real, position.imag = columns["x"].values, columns["y"].values
    return np.where(np.isfinite(position), position, NO_POSITION)


def without_sentinels(position: Vectors, warn: Warn) -> Vectors:
    """Replace sentinel positions such as (0, 0), which trackers write for a lost animal, by NaN.

    Such a position counts as a sentinel only if the track jumps to it and from it.
    """
    for sentinel in _SENTINELS:
        there = position == complex(sentinel, sentinel)
        if there.any():
            steps = np.abs(np.diff(position))
            jumps = steps[(there[1:] != there[:-1]) & np.isfinite(steps)]
            usual = steps[~(there[1:] | there[:-1]) & (steps > 0)]
            # An otherwise stationary track needs two jumps, since one may be a real move.
            if jumps.size > (not usual.size) and jumps.min() > _JUMP * _median(usual):
                warn(f"a jump to exactly ({sentinel}, {sentinel}) is taken as lost")
                position = np.where(there, NO_POSITION, position)
    return position


def _median(values: Floats) -> float:
    return float(np.median(values)) if values.size else 0.0


def metres(export: Export, given: ExportFormat, warn: Warn) -> dict[str, tuple[float, float]]:
    """Return the scale (m per file unit) of each individual's x and y."""
    columns = [each[axis] for each in export.individuals.values() for axis in "xy"]
    if len({each.label.unit in units.PIXELS for each in columns}) > 1:
        raise InputError("some lengths are in pixels, and others are not")

    def size(column: Column) -> float:
        unit = column.label.unit
        if given.length_unit or (unit and unit not in units.PIXELS):
            return column.unit_size(given.length_unit, units.LENGTHS, "--length-unit", warn)
        if unit:
            warn(
                "lengths are in pixels, so read each m below as a pixel; "
                "give a pixel's size as in --length-unit 0.3mm"
            )
        elif not export.of_robots:
            warn("lengths have no unit, and are taken as m; else give --length-unit")
        return 1

    return {name: (size(each["x"]), size(each["y"])) for name, each in export.individuals.items()}


def check_speed(tracks: Iterable[Track], warn: Warn) -> None:
    """Warn if the median speed is implausible, which suggests that lengths are not in metres."""
    speeds = np.concatenate(
        [np.abs(np.diff(track.pose.position)) / np.diff(track.time) for track in tracks]
    )
    if (speed := _median(speeds[np.isfinite(speeds)])) > _MAX_SPEED:
        warn(f"the usual speed comes to {speed:.3g} m/s; check --length-unit")
