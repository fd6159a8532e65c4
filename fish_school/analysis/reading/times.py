"""A tracker's times in seconds."""

import numpy as np

from fish_school.analysis.reading import units
from fish_school.analysis.reading.columns import missing_column
from fish_school.analysis.reading.export import Column, Columns, Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.tracks import usual_step
from fish_school.common.errors import InputError, Warn
from fish_school.maths.arrays import Floats

_DATES = {"ns": 1e17, "us": 1e14, "ms": 1e11}  # the smallest recent Unix time in each unit
_LONGEST_STEP = 1e4  # s


def seconds(export: Export, given: ExportFormat, warn: Warn) -> dict[str, Floats]:
    """Return each individual's times (s), in the file's order."""
    clocks = {name: _clock(each, export, given, warn) for name, each in export.individuals.items()}
    unstated = [column for column, size in clocks.values() if size is None]
    guess = _unstated_unit(unstated, export.of_robots, warn) if unstated else 1.0
    # Dividing by the rate keeps 3 frames at 10 a second exactly 0.3 s.
    return {name: each.values / (1 / (size or guess)) for name, (each, size) in clocks.items()}


def _clock(
    columns: Columns, export: Export, given: ExportFormat, warn: Warn
) -> tuple[Column, float | None]:
    """Return the time or frame column, and its unit in seconds, or None if that is not stated."""
    time = columns.get("time")
    if time and not (given.fps or given.columns.get("frame") or time.label.unit in units.FRAMES):
        if "nanoseconds" in columns and time.label.text.lower().endswith(("sec", "secs")):
            return Column(time.label, time.values + columns["nanoseconds"].values / 1e9), 1
        if given.time_unit or time.label.unit:
            return time, time.unit_size(given.time_unit, units.TIMES, "--time-unit", warn)
        return time, None
    frames = columns.get("frame", time)
    if not (fps := given.fps or export.conventions.fps):
        if frames:
            raise InputError(f"{frames.label.text!r} counts frames; give their rate with --fps")
        missing = missing_column("time", export.labels)
        raise InputError(f"{missing}, or if each row is a frame give their rate with --fps")
    if not given.fps:
        warn(f"taking the file's rate of {fps:g} frames a second")
    if not frames:
        warn(
            "no column for time or frame: each individual's rows count as frames 0, 1, 2 and so on"
        )
        frames = Column(columns["x"].label, np.arange(len(columns["x"].values), dtype=float))
    return frames, 1 / fps


def _unstated_unit(columns: list[Column], of_robots: bool, warn: Warn) -> float:
    """Infer the unit (s) of unlabelled times: seconds, unless they are Unix times in ms to ns."""
    name = repr(columns[0].label.text)
    times = [np.unique(each.values[np.isfinite(each.values)]) for each in columns]
    every = np.concatenate(times)
    for unit, least in _DATES.items():
        if every.size and least <= np.median(every) < 100 * least:
            warn(f"{name} is too large for seconds, so it is taken as {unit} since 1970")
            return units.TIMES[unit]
    step = usual_step(times)
    remedy = "for ms, us or ns give --time-unit, and for frames --fps"
    if step >= _LONGEST_STEP:
        raise InputError(f"{name} grows by {step:g} a step, so it cannot be seconds; {remedy}")
    if step >= 1:
        warn(f"{name} is taken as seconds, though it grows by {step:g} a step; {remedy}")
    elif not of_robots:
        warn(f"{name} has no unit, and is taken as seconds")
    return 1.0
