"""Reading one school from a file of poses, or from one file for each individual."""

import re
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np

from fish_school.analysis.reading.conversion import as_tracks
from fish_school.analysis.reading.export import Columns, Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.numpy_files import holds_arrays, read_arrays
from fish_school.analysis.reading.tracks import Track
from fish_school.analysis.reading.trajectory_csv import read_csv
from fish_school.analysis.trajectory import HEADER
from fish_school.common.errors import InputError, errors_in, some_of, warn_user
from fish_school.common.file_kinds import NUMPY, TABLE, ZIP, expecting, kind_of
from fish_school.common.files import by_number

_TABLES = (".csv", ".tsv", ".txt")
_CONFIDENCE = re.compile("likelihood|confidence|score", re.IGNORECASE)
_TREX_NAME = re.compile(r"(.+)_((?:id|fish)\d+)")  # the video, and the individual


def read_tracks(paths: Sequence[Path], given: ExportFormat) -> tuple[dict[str, Track], bool]:
    """Return each individual's track, and whether the files say that they are robots."""
    exports = {path: _read_file(path, given.columns) for path in paths}
    export = _one_school(exports)
    source = str(paths[0]) + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
    remarks = _what_was_read(export, source)
    with errors_in(source):
        tracks = as_tracks(export, given, remarks.append)
    for remark in dict.fromkeys(remarks):
        warn_user(remark)
    seen: dict[str, str] = {}
    for name in tracks:
        if (other := seen.setdefault(name.casefold(), name)) != name:
            warn_user(f"{source}: {other!r} and {name!r} count as two robots")
    # Once a spreadsheet has sorted the rows by something else, their order means nothing.
    in_order = all(map(_in_order_of_time, export.individuals.values()))
    names = tracks if in_order else sorted(tracks, key=by_number)
    return {name: tracks[name] for name in names}, export.of_robots


def _read_file(path: Path, chosen: Mapping[str, str]) -> Export:
    kind = kind_of(path)
    if kind == NUMPY or (kind == ZIP and holds_arrays(path)):
        return read_arrays(path, chosen)
    # A table's title lines can look like anything, so its name is believed.
    with nullcontext() if kind or path.suffix.lower() in _TABLES else expecting(TABLE, path):
        return read_csv(path, chosen)


def _one_school(exports: dict[Path, Export]) -> Export:
    """Join the files. An individual that has no name of its own gets its file's."""
    if len(exports) > 1:
        _refuse_several_runs(exports)
    found = [(path, *each) for path, of in exports.items() for each in of.individuals.items()]
    namings = (
        [name or _TREX_NAME.sub(r"\2", path.stem) for path, name, _ in found],
        [path.stem for path, _, _ in found],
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
    if len(rates := {export.fps for export in exports.values()}) > 1:
        listed = some_of(sorted(f"{rate or 'none'}" for rate in rates))
        raise InputError(f"these files have different frame rates ({listed}), so not one video")


def _what_was_read(export: Export, source: str) -> list[str]:
    """Name the columns that were taken, unless they are those of our own format."""
    columns = next(iter(export.individuals.values()))
    if export.of_robots and all(each.label.name.lower() in HEADER for each in columns.values()):
        return []
    taken = ", ".join(f"{role}={each.label.text!r}" for role, each in columns.items())
    names = list(export.individuals)
    remarks = [f"{source}: found {len(names)} individual(s), {some_of(names)}, with {taken}"]
    if any(_CONFIDENCE.search(each.text) for each in export.labels):
        remarks.append("every point is taken, however little the tracker trusted it")
    return remarks


def _in_order_of_time(columns: Columns) -> bool:
    clock = columns.get("time") or columns.get("frame")
    return not (clock and (np.diff(clock.values) < 0).any())
