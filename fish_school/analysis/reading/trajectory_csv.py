"""Reading poses from a CSV file: our own, a spreadsheet's or a tracker's."""

import math
import re
import warnings
from array import array
from collections.abc import Iterator, Mapping
from datetime import datetime, timezone
from itertools import chain
from pathlib import Path

import numpy as np

from fish_school.analysis.reading import stacked_header, units
from fish_school.analysis.reading.columns import (
    USUAL_NAMES,
    Heading,
    Layout,
    find_layout,
    header_score,
)
from fish_school.analysis.reading.csv_table import CsvTable, legible, stripped
from fish_school.analysis.reading.export import Column, Columns, Export
from fish_school.analysis.trajectory import HEADER
from fish_school.common.csv_files import from_cell
from fish_school.common.errors import InputError

_LOST = {"", "-", "na", "n/a", "#n/a", "#num!", "null", "none"}
_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[T ])?(\d+):(\d\d):(\d\d(?:[.,]\d+)?)(Z|[-+]\d\d:\d\d)?")
_MAX_HEADER_ROWS = 4


def read_csv(path: Path, chosen: Mapping[str, str]) -> Export:
    """Read a file. `chosen` gives the columns that the user has named, by role."""
    table = CsvTable(path, lambda cells: header_score([*map(legible, cells)], chosen))
    titles = [[*map(legible, stripped(row))] for row in table.titles]
    try:
        header = [*map(legible, stripped(table.header))]
        headings = [*map(Heading.read, stacked_header.with_rows_above(header, titles, chosen))]
        layout = find_layout(headings, chosen)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    headings, rows = _below_the_header(table, headings, layout)
    if (unit := units.plain(stacked_header.stated(titles, "length units?"))) in units.LENGTHS:
        for place in (places[axis] for places in layout.values() for axis in "xy"):
            headings[place] = headings[place]._replace(unit=headings[place].unit or unit)
    individuals = _read_rows(table, rows, headings, layout)
    if not individuals:
        raise InputError(f"{path}: has a header, but no rows")
    if table.may_group_thousands:
        text = f"{path}: commas as in 1,250 are taken as decimal; save without thousands separators"
        warnings.warn(text, stacklevel=2)
    rate = stacked_header.stated(titles, "export frame rate|frame ?rate|fps|frequency")
    fps = float(rate) if re.fullmatch(r"[1-9]\d*(\.\d+)?", rate) else None
    names = {each.name.lower() for each in headings}
    return Export(individuals, headings, fps, of_robots={"robot", "x", "y"} <= names)


def _below_the_header(
    table: CsvTable, headings: list[Heading], layout: Layout
) -> tuple[list[Heading], Iterator[list[str]]]:
    """Pass over rows of words under the header, but take their units. Return the rest."""
    places = next(iter(layout.values()))
    rows = table.rows()
    for count, cells in enumerate(map(stripped, rows), start=1):
        numeric = [cells[place] for role, place in places.items() if role != "id"]
        has_data = re.search(r"\d", "".join(numeric)) or cells[places["x"]].lower() == "nan"
        if has_data or count == _MAX_HEADER_ROWS:
            if tuple(table.header) == HEADER and _has_six_decimals(cells[0]):  # as we wrote it
                headings[0] = headings[0]._replace(unit="s")
            return headings, chain([cells], rows)
        headings = stacked_header.with_units_below(headings, [*map(legible, cells)])
    return headings, rows


def _read_rows(
    table: CsvTable, rows: Iterator[list[str]], headings: list[Heading], layout: Layout
) -> dict[str, Columns]:
    numeric = [role for role in USUAL_NAMES if role != "id"]  # any clock comes first
    roles = {who: [role for role in numeric if role in layout[who]] for who in layout}
    used = {who: [layout[who][role] for role in roles[who]] for who in layout}
    numbers: dict[str, array[float]] = {}
    crash = _CrashDetector(table, max(map(max, used.values())))
    for cells in map(stripped, rows):
        if any(cells[len(table.header) :]):
            raise table.error("more cells than columns; are decimal commas unquoted?")
        if crash.has_cut(cells):
            break
        for who, places in layout.items():
            row = [_number(table, cells[place], headings[place].text) for place in used[who]]
            name = cells[places["id"]] if "id" in places else who
            untimed = roles[who][0] != "x" and not math.isfinite(row[0])
            if untimed or ("id" in places and not name):
                if not math.isfinite(row[roles[who].index("x")]):
                    continue
                lacking = headings[used[who][0] if untimed else places["id"]]
                raise table.error(f"{lacking.text}: this pose has none")
            numbers.setdefault(name, array("d")).extend(row)
    individuals = {}
    for name, flat in numbers.items():
        who = name if len(layout) > 1 else ""
        values = np.frombuffer(flat).reshape(-1, len(used[who])).T
        columns = map(Column, (headings[place] for place in used[who]), values)
        individuals[name] = dict(zip(roles[who], columns, strict=True))
    if crash.happened:
        text = f"{table.path}:{table.line}: left out the last moment, which is cut off"
        warnings.warn(text, stacklevel=2)
        individuals = _without_unfinished_moment(individuals)
    shown = {from_cell(legible(name)): columns for name, columns in individuals.items()}
    if len(shown) < len(individuals):
        raise InputError(f"{table.path}: a name is written in two ways; save the file as UTF-8")
    return shown


class _CrashDetector:
    """Knows a last line that ends before the column `last` does."""

    def __init__(self, table: CsvTable, last: int) -> None:
        self.happened = False
        self._table, self._last = table, last
        self._rows_with_six_decimals = 0.0

    def has_cut(self, cells: list[str]) -> bool:
        # Our own files have six decimals throughout, which shows a cut within the last number.
        whole, ours = _has_six_decimals(cells[self._last]), self._rows_with_six_decimals > 20
        self._rows_with_six_decimals += 1 if whole else -math.inf
        self.happened = self._table.cut_off and (not cells[self._last] or (ours and not whole))
        return self.happened


def _without_unfinished_moment(individuals: dict[str, Columns]) -> dict[str, Columns]:
    """Drop the last time if fewer individuals have it than had the time before."""
    times = {name: each["time"].values for name, each in individuals.items() if "time" in each}
    moments, counts = np.unique(np.concatenate([[], *times.values()]), return_counts=True)
    if len(moments) < 2 or counts[-1] >= counts[-2]:
        return individuals
    return {
        name: {
            role: Column(heading, values[times[name] != moments[-1]])
            for role, (heading, values) in columns.items()
        }
        for name, columns in individuals.items()
    }


def _has_six_decimals(cell: str) -> bool:
    return len(cell.partition(".")[2]) == 6


def _number(table: CsvTable, text: str, column: str) -> float:
    """Read a number, a word for a lost value as NaN, or a time of day as seconds."""
    if text.lower() in _LOST:
        return math.nan
    if ":" not in text or not (clock := _CLOCK.fullmatch(text)):
        return table.number(text, column)
    day, hours, minutes, seconds, zone = clock.groups()
    offset = "" if zone in (None, "Z") else zone
    try:
        midnight = datetime.fromisoformat(f"{day or '1970-01-01'}T00:00{offset}")
    except ValueError as error:
        raise table.error(f"{column}: {text!r} is no date") from error
    start = midnight.replace(tzinfo=midnight.tzinfo or timezone.utc).timestamp()
    return start + 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", "."))
