"""Reading one school from a file of poses, or from one file for each individual."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fish_school.analysis.reading.conversion import as_tracks
from fish_school.analysis.reading.export import Columns, Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.numpy_files import read_arrays
from fish_school.analysis.reading.tracks import Track
from fish_school.analysis.reading.trajectory_csv import read_csv
from fish_school.analysis.trajectory import HEADER
from fish_school.common.csv_files import COMPRESSORS
from fish_school.common.errors import InputError, abbreviated_list, errors_in, warn_user
from fish_school.common.files import natural_sort_key

_CONFIDENCE = re.compile("likelihood|confidence|score", re.IGNORECASE)
_TREX_NAME = re.compile(r"(.+)_((?:id|fish)\d+)")  # the video, and the individual


def read_tracks(paths: Sequence[Path], given: ExportFormat) -> tuple[dict[str, Track], bool]:
    """Return each individual's track, and whether the files say that they are robots."""
    exports = {path: _read_file(path, given.columns) for path in paths}
    export = _merged(exports)
    source = str(paths[0]) + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
    notes = _what_was_read(export, source)
    with errors_in(source):
        tracks = as_tracks(export, given, notes.append)
    for note in dict.fromkeys(notes):
        warn_user(note)
    seen: dict[str, str] = {}
    for name in tracks:
        if (other := seen.setdefault(name.casefold(), name)) != name:
            warn_user(f"{source}: {other!r} and {name!r} count as two robots")
    # Once a spreadsheet has sorted the rows by something else, their order means nothing.
    in_order = all(map(_in_order_of_time, export.individuals.values()))
    names = tracks if in_order else sorted(tracks, key=natural_sort_key)
    return {name: tracks[name] for name in names}, export.of_robots


def _read_file(path: Path, chosen: Mapping[str, str]) -> Export:
    if path.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{path}: this is a scenario, not a recording; give it with --scenario")
    return (read_arrays if path.suffix.lower() in (".npy", ".npz") else read_csv)(path, chosen)


def _stem(path: Path) -> str:
    return (path.with_suffix("") if path.suffix.lower() in COMPRESSORS else path).stem


def _merged(exports: dict[Path, Export]) -> Export:
    """Merge the files' exports. An unnamed individual is named after its file."""
    if len(exports) > 1:
        _refuse_several_runs(exports)
    found = [(path, *each) for path, of in exports.items() for each in of.individuals.items()]
    namings = (
        [name or _TREX_NAME.sub(r"\2", _stem(path)) for path, name, _ in found],
        [_stem(path) for path, _, _ in found],
        [str(path) for path, _, _ in found],
    )
    names = next(names for names in namings if len(set(names)) == len(names))
    individuals = {name: columns for name, (_, _, columns) in zip(names, found, strict=True)}
    of_robots = all(each.of_robots for each in exports.values())
    return replace(next(iter(exports.values())), individuals=individuals, of_robots=of_robots)


def _refuse_several_runs(exports: dict[Path, Export]) -> None:
    for path, export in exports.items():
        if len(export.individuals) > 1:
            raise InputError(
                f"{path} holds several individuals, so it seems to be a whole run; "
                "give one such file, or one file for each individual"
            )
    videos = {f"{match[1]}_*" for path in exports if (match := _TREX_NAME.fullmatch(path.stem))}
    if len(videos) > 1:
        raise InputError(f"these files are of several videos; choose {' or '.join(sorted(videos))}")
    if len(rates := {export.conventions.fps for export in exports.values()}) > 1:
        listed = abbreviated_list(sorted(f"{rate or 'none'}" for rate in rates))
        raise InputError(f"these files have different frame rates ({listed}), so not one video")


def _what_was_read(export: Export, source: str) -> list[str]:
    """Return notes on which columns were used, or none for our own format."""
    columns = next(iter(export.individuals.values()))
    if export.of_robots and all(each.label.name.lower() in HEADER for each in columns.values()):
        return []
    taken = ", ".join(f"{role}={each.label.text!r}" for role, each in columns.items())
    names = list(export.individuals)
    notes = [f"{source}: found {len(names)} individual(s), {abbreviated_list(names)}, with {taken}"]
    if any(_CONFIDENCE.search(each.text) for each in export.labels):
        notes.append("the tracker's confidence is ignored: every point is used")
    return notes


def _in_order_of_time(columns: Columns) -> bool:
    clock = columns.get("time") or columns.get("frame")
    return not (clock and (np.diff(clock.values) < 0).any())
