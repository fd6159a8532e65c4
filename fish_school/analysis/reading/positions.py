"""A tracker's positions on the floor, in metres."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fish_school.analysis.reading import units
from fish_school.analysis.reading.export import Column, Columns, Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.tracks import Track
from fish_school.analysis.trajectory import NO_POSITION
from fish_school.common.errors import InputError, Warn
from fish_school.maths.arrays import Floats, Vectors

_FASTEST = 30.0  # m/s
_MARKS_OF_LOSS = (0, -1, -999, -9999)
_JUMP = 10  # usual steps
_FLAT = 0.2  # the most that a height varies, as a share of what the floor's axes do


def on_the_floor(export: Export, given: ExportFormat, say: Warn) -> Export:
    """Return an export whose x and y are level. Motion capture often has y pointing up."""
    everyone = export.individuals.values()
    if "y" in given.columns or export.of_robots or not all("z" in each for each in everyone):
        return export
    _, y, z = (_span(np.concatenate([each[axis].values for each in everyone])) for axis in "xyz")
    own_x, own_y, own_z = (np.median([_span(e[axis].values) for e in everyone]) for axis in "xyz")
    if not (y < _FLAT * z or (own_y < _FLAT * own_z and own_z > _FLAT * own_x)):
        hint = "; it varies more than y, so if y is up give --column y=z" if z > y else ""
        say(f"left out z: all is measured as seen from above{hint}")
        return export
    say("y hardly changes, so it is taken as up, and x and -z as the floor")
    turned = {
        name: {role: each[role] for role in each.keys() & {"time", "nanoseconds", "frame", "x"}}
        | {"y": Column(each["y"].label, -each["z"].values)}
        for name, each in export.individuals.items()
    }
    return replace(export, individuals=turned)


def _span(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.ptp(known)) if known.size else 0.0


def as_written(columns: Columns) -> Vectors:
    """Return an individual's positions in the file's unit. A lost one is NaN."""
    position = np.empty(len(columns["x"].values), complex)
    position.real, position.imag = columns["x"].values, columns["y"].values
    return np.where(np.isfinite(position), position, NO_POSITION)


def without_marks_of_loss(position: Vectors, say: Warn) -> Vectors:
    """Make NaN of the fixed place at which some trackers put a lost animal, by a jump."""
    for mark in _MARKS_OF_LOSS:
        there = position == complex(mark, mark)
        if there.any():
            steps = np.abs(np.diff(position))
            jumps = steps[(there[1:] != there[:-1]) & np.isfinite(steps)]
            usual = steps[~(there[1:] | there[:-1]) & (steps > 0)]
            # One that otherwise stands must come back, or it may simply have moved.
            if jumps.size > (not usual.size) and jumps.min() > _JUMP * _median(usual):
                say(f"a jump to exactly ({mark}, {mark}) is taken as lost")
                position = np.where(there, NO_POSITION, position)
    return position


def _median(values: Floats) -> float:
    return float(np.median(values)) if values.size else 0.0


def metres(export: Export, given: ExportFormat, say: Warn) -> dict[str, tuple[float, float]]:
    """Return the size (m) of the unit of each individual's x and y."""
    columns = [each[axis] for each in export.individuals.values() for axis in "xy"]
    if len({each.label.unit in units.PIXELS for each in columns}) > 1:
        raise InputError("some lengths are in pixels, and others are not")

    def size(column: Column) -> float:
        unit = column.label.unit
        if given.length_unit or (unit and unit not in units.PIXELS):
            return column.unit_size(given.length_unit, units.LENGTHS, "--length-unit", say)
        if unit:
            say(
                "lengths are in pixels, so read each m below as a pixel; "
                "give a pixel's size as in --length-unit 0.3mm"
            )
        elif not export.of_robots:
            say("lengths have no unit, and are taken as m; else give --length-unit")
        return 1

    return {name: (size(each["x"]), size(each["y"])) for name, each in export.individuals.items()}


def check_speed(tracks: Iterable[Track], say: Warn) -> None:
    """Catch lengths that were taken as metres, and are not."""
    speeds = np.concatenate(
        [np.abs(np.diff(track.pose.position)) / np.diff(track.time) for track in tracks]
    )
    if (speed := _median(speeds[np.isfinite(speeds)])) > _FASTEST:
        say(f"the usual speed comes to {speed:.3g} m/s; check --length-unit")
