"""A tracker's times in seconds."""

import numpy as np

from fish_school.analysis.reading import units
from fish_school.analysis.reading.columns import missing_column
from fish_school.analysis.reading.export import Column, Columns, Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.tracks import usual_step
from fish_school.common.errors import InputError, Warn
from fish_school.maths.arrays import Floats

_DATES = {"ns": 1e17, "us": 1e14, "ms": 1e11}  # the least count since 1970 that is a recent date
_LONGEST_STEP = 1e4  # s


def seconds(export: Export, given: ExportFormat, say: Warn) -> dict[str, Floats]:
    """Return each individual's times (s), in the file's order."""
    clocks = {name: _clock(each, export, given, say) for name, each in export.individuals.items()}
    unstated = [column for column, size in clocks.values() if size is None]
    guess = _unstated_unit(unstated, export.of_robots, say) if unstated else 1.0
    # Dividing by the rate keeps 3 frames at 10 a second exactly 0.3 s.
    return {name: each.values / (1 / (size or guess)) for name, (each, size) in clocks.items()}


def _clock(
    columns: Columns, export: Export, given: ExportFormat, say: Warn
) -> tuple[Column, float | None]:
    """Return the column to go by, and the size (s) of its unit if that is stated."""
    time = columns.get("time")
    if time and not (given.fps or given.columns.get("frame") or time.label.unit in units.FRAMES):
        if "nanoseconds" in columns and time.label.text.lower().endswith(("sec", "secs")):
            return Column(time.label, time.values + columns["nanoseconds"].values / 1e9), 1
        if given.time_unit or time.label.unit:
            return time, time.unit_size(given.time_unit, units.TIMES, "--time-unit", say)
        return time, None
    frames = columns.get("frame", time)
    if not (fps := given.fps or export.fps):
        if frames:
            raise InputError(f"{frames.label.text!r} counts frames; give their rate with --fps")
        missing = missing_column("time", export.labels)
        raise InputError(f"{missing}, or if each row is a frame give their rate with --fps")
    if not given.fps:
        say(f"taking the file's rate of {fps:g} frames a second")
    if not frames:
        say("no column for time or frame: each individual's rows count as frames 0, 1, 2 and so on")
        frames = Column(columns["x"].label, np.arange(len(columns["x"].values), dtype=float))
    return frames, 1 / fps


def _unstated_unit(columns: list[Column], of_robots: bool, say: Warn) -> float:
    """Return 1 for times that can be seconds."""
    name = repr(columns[0].label.text)
    times = [np.unique(each.values[np.isfinite(each.values)]) for each in columns]
    every = np.concatenate(times)
    for unit, least in _DATES.items():
        if every.size and least <= np.median(every) < 100 * least:
            say(f"{name} is too large for seconds, so it is taken as {unit} since 1970")
            return units.TIMES[unit]
    step = usual_step(times)
    remedy = "for ms, us or ns give --time-unit, and for frames --fps"
    if step >= _LONGEST_STEP:
        raise InputError(f"{name} grows by {step:g} a step, so it cannot be seconds; {remedy}")
    if step >= 1:
        say(f"{name} is taken as seconds, though it grows by {step:g} a step; {remedy}")
    elif not of_robots:
        say(f"{name} has no unit, and is taken as seconds")
    return 1.0
