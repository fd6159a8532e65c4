"""Reading a recorded run, whichever kind of file it is."""

import glob
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fish_school.analysis.reading.absences import warn_of_absences
from fish_school.analysis.reading.alignment import align
from fish_school.analysis.reading.bag_files import is_bag
from fish_school.analysis.reading.bags import read_bag
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.tracked import read_tracks
from fish_school.analysis.recording import Recording
from fish_school.common.csv_files import COMPRESSORS
from fish_school.common.errors import InputError, abbreviated_list, errors_in, warn_user
from fish_school.common.failures import describe_failure
from fish_school.common.files import natural_sort_key
from fish_school.scenario.model import Scenario
from fish_school.scenario.saving import SAVED_SCENARIO, load_saved_scenario

_TRACK_SUFFIXES = ((".npz", ".npy"), (".csv", ".tsv", *COMPRESSORS), (".txt",))


def files_of(paths: Sequence[Path]) -> list[Path]:
    """Expand glob patterns such as `guppy_*`, and folders other than bags, into files."""
    if not paths:
        raise InputError("no file was given")
    try:
        return list(dict.fromkeys(file for path in paths for file in _expanded(path)))
    except OSError as error:
        raise InputError(f"cannot read {describe_failure(error)}") from error


def _expanded(path: Path) -> list[Path]:
    if not path.exists():
        found = map(Path, sorted(glob.glob(str(path.expanduser())), key=natural_sort_key))
        return [file for each in found if each.exists() for file in _expanded(each)] or [path]
    if not (path.is_file() or path.is_dir()):
        raise InputError(f"{path}: a pipe or a device cannot be read twice; save it as a file")
    if path.is_file() or is_bag(path):
        return [path]
    names = sorted(
        (e.name for e in path.iterdir() if not e.name.startswith(".")), key=natural_sort_key
    )
    for suffixes in _TRACK_SUFFIXES:  # a tracker may have saved the same data in several formats
        if files := [path / name for name in names if name.lower().endswith(suffixes)]:
            return files
    raise InputError(
        f"{path}: no bag, and no CSV or numpy file; it has {abbreviated_list(names) or 'none'}"
    )


@np.errstate(invalid="ignore", over="ignore")  # NaN and overflow get messages of our own
def read_run(
    paths: Sequence[Path], scenario: Scenario | None, truth: bool, given: ExportFormat
) -> tuple[Scenario, Recording]:
    """Read a run from the paths that `files_of` returned, and return its scenario and recording.

    The scenario is the one given, or else the bag's, or else a default. With `truth`, a simulator's
    ground truth is used where a bag has it.
    """
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    try:
        if any(map(is_bag, paths)):
            scenario, of_robots = scenario or _saved_scenario(paths[0]), True
            if given != ExportFormat():
                raise InputError(
                    "columns, units and a frame rate are for tables; a bag has its own"
                )
            run = read_bag(paths, scenario, truth)
        else:
            tracks, of_robots = read_tracks(paths, given)
            with errors_in(paths[0]):
                run = align(tracks, (scenario or Scenario()).dt)
    except (PermissionError, FileNotFoundError) as error:
        raise InputError(f"cannot read {describe_failure(error)}") from error
    warn_of_absences(run)
    return scenario or _assumed_scenario(of_robots), run


def _saved_scenario(bag: Path) -> Scenario | None:
    saved = (bag if bag.is_dir() else bag.parent) / SAVED_SCENARIO
    return load_saved_scenario(saved) if saved.is_file() else None


def _assumed_scenario(of_robots: bool) -> Scenario:
    scenario = Scenario()
    bodies, reach = "Burgers" if of_robots else "points", scenario.rule.attraction_radius
    warn_user(f"no scenario: assuming {bodies} on an open floor, and groups within {reach} m")
    if of_robots:
        return scenario
    return replace(scenario, motion=replace(scenario.motion, mode="particle"))
