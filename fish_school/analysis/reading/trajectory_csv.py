"""Reading poses from a CSV file: our own, a spreadsheet's or a tracker's."""

import math
import re
from array import array
from collections.abc import Iterator, Mapping
from datetime import datetime, timezone
from itertools import chain
from pathlib import Path

import numpy as np

from fish_school.analysis.reading import stacked_header, units
from fish_school.analysis.reading.columns import (
    USUAL_NAMES,
    Label,
    Layout,
    find_layout,
    header_score,
    missing_column,
)
from fish_school.analysis.reading.csv_table import CsvTable, legible, stripped
from fish_school.analysis.reading.export import Column, Columns, Export
from fish_school.analysis.reading.motion_capture import read_conventions
from fish_school.analysis.trajectory import HEADER
from fish_school.common.csv_files import from_cell
from fish_school.common.errors import InputError, errors_in, warn_user

_LOST = {"", "-", "nan", "na", "n/a", "#n/a", "#num!", "null", "none"}
_NUMBER = re.compile(r"\W?([\d.,]+(e.?\d+)?|inf)", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?:(\d{4}-\d\d-\d\d)[T ])?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)(?:Z|([-+]\d\d):?(\d\d))?"
)
_MAX_HEADER_ROWS = 4


def read_csv(path: Path, chosen: Mapping[str, str]) -> Export:
    """Read a file. `chosen` gives the columns that the user has named, by role."""
    table = CsvTable(path, lambda cells: header_score([*map(legible, cells)], chosen))
    titles = [[*map(legible, stripped(row))] for row in table.titles]
    with errors_in(path):
        header = [*map(legible, stripped(table.header))]
        labels = [*map(Label.read, stacked_header.with_rows_above(header, titles, chosen))]
        layout = find_layout(labels, chosen)
    labels, first, rows = _below_the_header(table, labels, layout)
    layout = {who: _usable_columns(places, first, chosen) for who, places in layout.items()}
    of_robots = {"robot", "x", "y"} <= {each.name.lower() for each in labels}
    if is_ours := tuple(table.header) == HEADER and _has_six_decimals(first[0]):
        labels[0] = labels[0].or_in("s")
    conventions = read_conventions(titles)
    if conventions.length_unit in units.LENGTHS:
        for place in (places[axis] for places in layout.values() for axis in "xy"):
            labels[place] = labels[place].or_in(conventions.length_unit)
    individuals = _named(_read_rows(table, rows, labels, layout), path, of_robots)
    roles, lengths = layout.get("", {}).keys(), {len(e["x"].values) for e in individuals.values()}
    if "id" in roles and not roles & {"time", "frame"} and len(lengths) > 1:
        raise InputError(f"{path}: {missing_column('frame', labels)}")
    if table.may_group_thousands:
        warn_user(
            f"{path}: commas as in 1,250 are taken as decimal; save without thousands separators"
        )
    return Export(individuals, labels, conventions, of_robots, is_ours)


def _below_the_header(
    table: CsvTable, labels: list[Label], layout: Layout
) -> tuple[list[Label], list[str], Iterator[list[str]]]:
    """Skip further header rows below the header, and apply any units in them to the labels.

    Return the labels, the first data row, and an iterator over all data rows.
    """
    places = next(iter(layout.values()))
    rows = table.rows(keep_empty=not places.keys() & {"time", "frame"})  # each then is a frame
    for count, cells in enumerate(map(stripped, rows), start=1):
        numeric = [cells[place] for role, place in places.items() if role != "id"]
        lost = cells[places["x"]].lower() in {*_LOST, "inf"}
        if lost or re.search(r"\d", "".join(numeric)) or count == _MAX_HEADER_ROWS:
            return labels, cells, chain([cells], rows)
        labels = stacked_header.with_units_below(labels, [*map(legible, cells)])
    raise InputError(f"{table.path}: has a header, but no rows")


def _usable_columns(
    places: dict[str, int], first: list[str], chosen: Mapping[str, str]
) -> dict[str, int]:
    """Drop optional columns that have a role's name but hold text, such as a `frame` of `map`."""
    essential = {"id", "x", "y", "time", "heading", *chosen}
    return {
        role: place
        for role, place in places.items()
        if role in essential or first[place].lower() in _LOST or _NUMBER.fullmatch(first[place])
    }


def _read_rows(
    table: CsvTable, rows: Iterator[list[str]], labels: list[Label], layout: Layout
) -> dict[str, Columns]:
    numeric = [role for role in USUAL_NAMES if role != "id"]
    roles = {who: [role for role in numeric if role in layout[who]] for who in layout}
    used = {who: [layout[who][role] for role in roles[who]] for who in layout}
    numbers: dict[str, array[float]] = {}
    truncation = _TruncationDetector(table, max(map(max, used.values())))
    for cells in map(stripped, rows):
        if cells[0].startswith("#") and not any(cells[1:]):  # a comment
            continue
        if any(cells[len(table.header) :]):
            raise table.error(
                "more cells than columns; are decimal commas unquoted, or is a name missing above?"
            )
        if truncation.is_truncated(cells):
            break
        for who, places in layout.items():
            row = [_number(table, cells[place], labels[place].text) for place in used[who]]
            name = cells[places["id"]] if "id" in places else who
            if lacking := _missing_key(cells, places, labels):
                if math.isfinite(row[roles[who].index("x")]):
                    raise table.error(f"{lacking}: this pose has none")
            else:
                numbers.setdefault(name, array("d")).extend(row)
    individuals = {}
    for name, flat in numbers.items():
        who = name if len(layout) > 1 else ""
        values = np.frombuffer(flat).reshape(-1, len(used[who])).T
        columns = map(Column, (labels[place] for place in used[who]), values)
        individuals[name] = dict(zip(roles[who], columns, strict=True))
    if truncation.happened:
        warn_user(f"{table.path}:{table.line}: left out the last moment, which is cut off")
        return _without_unfinished_moment(individuals)
    return individuals


def _missing_key(cells: list[str], places: dict[str, int], labels: list[Label]) -> str:
    """Return the label of the time or id column if that cell is empty, and otherwise ""."""
    clock = places.get("time", places.get("frame"))
    if clock is not None and cells[clock].lower() in _LOST:
        return labels[clock].text
    return labels[places["id"]].text if "id" in places and not cells[places["id"]] else ""


def _named(individuals: dict[str, Columns], path: Path, of_robots: bool) -> dict[str, Columns]:
    """Key the individuals by printable names, and drop rows whose id is a marker such as NaN."""
    shown = {from_cell(legible(name)): columns for name, columns in individuals.items()}
    if len(shown) < len(individuals):
        raise InputError(f"{path}: a name is written in two ways; save the file as UTF-8")
    if any(legible(name) != name for name in individuals):
        warn_user(f"{path}: some letters of its names are shown as codes; save it as CSV UTF-8")
    unassigned = [name for name in shown if name and name.lower() in _LOST and not of_robots]
    for name in unassigned:
        warn_user(f"{path}: left out the rows whose individual is {name!r}")
        del shown[name]
    if not shown:
        raise InputError(f"{path}: has a header, but no rows")
    return shown


class _TruncationDetector:
    """Detects a last line that was truncated before the end of the column with index `last`."""

    def __init__(self, table: CsvTable, last: int) -> None:
        self.happened = False
        self._table, self._last = table, last
        self._rows_with_six_decimals = 0.0

    def is_truncated(self, cells: list[str]) -> bool:
        # Our own files have six decimals throughout, which shows a cut within the last number.
        whole, ours = _has_six_decimals(cells[self._last]), self._rows_with_six_decimals > 20
        self._rows_with_six_decimals += 1 if whole else -math.inf
        self.happened = self._table.cut_off and (not cells[self._last] or (ours and not whole))
        return self.happened


def _without_unfinished_moment(individuals: dict[str, Columns]) -> dict[str, Columns]:
    """Drop the last timestamp if it has fewer individuals than the one before."""
    times = {name: each["time"].values for name, each in individuals.items() if "time" in each}
    moments, counts = np.unique(np.concatenate([[], *times.values()]), return_counts=True)
    if len(moments) < 2 or counts[-1] >= counts[-2]:
        return individuals
    return {
        name: {
            role: Column(label, values[times[name] != moments[-1]])
            for role, (label, values) in columns.items()
        }
        for name, columns in individuals.items()
    }


def _has_six_decimals(cell: str) -> bool:
    return len(cell.partition(".")[2]) == 6


def _number(table: CsvTable, text: str, column: str) -> float:
    """Parse a number, a missing-value marker as NaN, or a date or time of day as seconds."""
    if text.lower() in _LOST:
        return math.nan
    if ":" not in text or not (clock := _CLOCK.fullmatch(text)):
        return table.number(text, column)
    day, hours, minutes, seconds, zone_hours, zone_minutes = clock.groups()
    offset = f"{zone_hours}:{zone_minutes}" if zone_hours else ""
    try:
        midnight = datetime.fromisoformat(f"{day or '1970-01-01'}T00:00{offset}")
    except ValueError as error:
        raise table.error(f"{column}: {text!r} is no date") from error
    start = midnight.replace(tzinfo=midnight.tzinfo or timezone.utc).timestamp()
    return start + 3600 * int(hours or 0) + 60 * int(minutes) + float(seconds.replace(",", "."))
