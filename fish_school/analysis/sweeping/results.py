"""A sweep's CSV file, from which the sweep can be resumed. The user's additions are preserved."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from fish_school.analysis.measuring.summary import MEASURES
from fish_school.analysis.reading.csv_table import CsvTable, stripped
from fish_school.analysis.sweeping.grid import Row, SeedBatch, SweepScenario
from fish_school.analysis.sweeping.scenarios import save_scenarios, scenarios_path
from fish_school.common.csv_files import STDOUT, as_cell, csv_output, from_cell, open_csv
from fish_school.common.errors import InputError, abbreviated_list, warn_user

# The columns that every sweep's file has. A measure that was added since is missing from an older
# file, and then stays empty in the rows that the file already had.
_REQUIRED_COLUMNS = (
    "seed robots duration polarisation_deg order nnd expanse packing_density angular_momentum "
    "angular_momentum_normalised groups min_separation response_time phase scenario"
)
_FINGERPRINT = re.compile(r"s[0-9a-f]{11}")
Identity = tuple[str, str]
"""Identifies a run: its scenario's fingerprint, and its seed."""


class SweepFile:
    """Maintains a sweep's CSV file. Rows are appended as runs finish, and sorted at the end.

    In a `Row`, our columns are keyed by name, and columns that the user added by their index.
    """

    def __init__(
        self, path: Path, sweep_scenario: SweepScenario, batches: Sequence[SeedBatch]
    ) -> None:
        self._path, self._sweep_scenario, self._batches = path, sweep_scenario, batches
        self._varied = [key for key, _ in batches[0].settings]
        self._ours = list(dict.fromkeys([*self._varied, "seed", *MEASURES, "phase", "scenario"]))
        self._required = dict.fromkeys([*self._varied, *_REQUIRED_COLUMNS.split()])
        self._headings = {key: key for key in self._ours}
        self._titles: list[list[str]] = []
        self._marks_unicode = False
        self._rows: dict[Identity, Row] = {}
        self._last_written: tuple[int, int] | None = None
        self._is_stream = path == STDOUT or (path.exists() and not path.is_file())
        self._reload_if_changed()
        if not self._is_stream and (missing := self.missing()):
            self._save_scenarios(missing)

    def missing(self) -> list[SeedBatch]:
        """Return the batches that are still to run."""
        return [
            batch
            for batch in self._batches
            if any((batch.fingerprint, str(seed)) not in self._rows for seed in batch.seeds)
        ]

    def rows(self) -> list[Row]:
        """Return this grid's rows, in its order."""
        if not self._rows:
            return []
        wanted = ((each.fingerprint, str(seed)) for each in self._batches for seed in each.seeds)
        return [self._rows[each] for each in wanted if each in self._rows]

    def add(self, rows: Iterable[Row]) -> None:
        """Append rows to the file."""
        self._reload_if_changed()
        fresh = {_identity(row): row for row in rows if _identity(row) not in self._rows}
        self._rows |= fresh
        if self._is_stream:
            return
        try:
            with open_csv(self._path, "a") as file:
                csv.writer(file, lineterminator="\n").writerows(map(self._cells, fresh.values()))
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from error
        self._last_written = self._size_and_mtime()

    def finish(self) -> None:
        """Sort the file in the grid's order. Rows of an earlier, wider sweep stay, at the end."""
        self._reload_if_changed()
        self._save()

    def _save_scenarios(self, batches: Sequence[SeedBatch]) -> None:
        path = scenarios_path(self._path)
        bases = (base for each in batches for base in each.scenario.bases)
        if self._rows and not path.exists() and any(base.has_faulty_odometry for base in bases):
            warn_user(
                f"{self._path} has no {path.name} beside it. If its rows are from a release whose "
                "robots drove on however far they had drifted, the new rows will differ from them"
            )
        save_scenarios(path, batches)

    def _size_and_mtime(self) -> tuple[int, int]:
        status = self._path.stat() if self._path.exists() else None
        return (status.st_size, status.st_mtime_ns) if status else (0, 0)

    def _reload_if_changed(self) -> None:
        """Reload and rewrite the file if it has changed. The user may save it during the sweep."""
        if not self._is_stream and self._size_and_mtime() != self._last_written:
            if self._size_and_mtime()[0]:
                self._read()
            self._save()

    def _save(self) -> None:
        # Spreadsheet formulas refer to rows by number, so a file with any is not sorted.
        stay = any(cell.startswith("=") for row in self._rows.values() for cell in row.values())
        ordered = self._rows if stay else {_identity(row): row for row in self.rows()} | self._rows
        table = [*self._titles, list(self._headings.values()), *map(self._cells, ordered.values())]
        with csv_output(self._path) as file:
            if self._marks_unicode and not all("".join(cells).isascii() for cells in table):
                file.write("\N{ZERO WIDTH NO-BREAK SPACE}")
            csv.writer(file, lineterminator="\n").writerows(table)
        self._last_written = self._size_and_mtime()

    def _cells(self, row: Row) -> list[str]:
        return [
            as_cell(row[key]) if key in self._varied else row.get(key, "") for key in self._headings
        ]

    def _read(self) -> None:
        table = self._open_table()
        keys = self._keys_of(table.header)
        points = {batch.fingerprint: dict(batch.settings) for batch in self._batches}
        rows: dict[Identity, Row] = {}
        lines: dict[Identity, int] = {}
        for cells in table.rows(keep_blanks=True):  # a leading space may escape a formula
            keys += map(str, range(len(keys), len(cells)))  # notes in a column with no heading
            row = dict.fromkeys(MEASURES, "") | {
                key: from_cell(plain) if key in self._ours else cell
                for key, cell, plain in zip(keys, cells, stripped(cells), strict=False)
            }
            if not _FINGERPRINT.fullmatch(row["scenario"]) or not row["seed"]:
                if not (table.cut_off and self._is_truncated_run(row)):
                    raise table.error(
                        "this row is not a run, since it lacks a seed or a scenario's hash; "
                        "move it above the header or into another file"
                    )
                warn_user(f"{self._path}:{table.line}: the last row is cut off, and is run again")
                break
            for key in [*MEASURES, "seed"]:
                if row[key] and not row[key].isdigit():
                    row[key] = f"{table.number(row[key], key):.10g}"
            if row["scenario"] not in points:
                points[row["scenario"]] = self._earlier_point(row, table)
            row |= points[row["scenario"]]
            if rows.setdefault(_identity(row), row) != row:
                raise table.error(f"the same run as on line {lines[_identity(row)]}, but differing")
            lines[_identity(row)] = table.line
        ours = {key: key for key in self._ours if key not in keys}
        self._headings = dict(zip(keys, table.header + [""] * len(keys), strict=False)) | ours
        self._titles, self._marks_unicode = table.titles, table.marks_unicode
        unsaved = {
            identity: {key: row[key] for key in self._ours} for identity, row in self._rows.items()
        }
        self._rows = rows | {key: row for key, row in unsaved.items() if key not in rows}

    def _open_table(self) -> CsvTable:
        try:
            table = CsvTable(
                self._path, lambda cells: len(self._required.keys() & self._keys_of(cells))
            )
            found = self._keys_of(table.header)
            if missing := [key for key in self._required if key not in found]:
                raise InputError(f"{self._path}: lacks the column(s) {abbreviated_list(missing)}")
        except InputError as error:
            raise InputError(f"{error}, so it is not this sweep's; choose another --out") from error
        return table

    def _keys_of(self, header: list[str]) -> list[str]:
        """Return each column's key: its name if it is ours, and its index if the user added it.

        Our headings may have been respelt in a spreadsheet. But if `order` is there as well, an
        `Order` is the user's.
        """
        header = stripped(header)
        exact = {key: key for key in self._ours}
        respelt = {_folded(key): key for key in self._required if key not in header}
        return [
            exact.pop(cell, "") or respelt.pop(_folded(cell), str(place))
            for place, cell in enumerate(header)
        ]

    def _is_truncated_run(self, row: Row) -> bool:
        """Whether a row is a run of this grid that a crash truncated, and not a user's note."""
        first_keys = self._ours[: self._ours.index("present")]
        cells = [row[key] for key in first_keys]
        rest = [key for key, cell in row.items() if cell and key not in first_keys]
        if rest and not (all(cells) and set(rest) <= set(self._ours)):
            return False
        start = ",".join(cells).rstrip(",")
        runs = (
            dict(each.settings) | {"seed": str(seed), "robots": str(each.scenario.count)}
            for each in self._batches
            for seed in each.seeds
        )
        return any(",".join(run[key] for key in first_keys).startswith(start) for run in runs)

    def _earlier_point(self, row: Row, table: CsvTable) -> Row:
        """Return the settings of a row outside this grid. Refuse one from another experiment."""
        settings = {key: row[key] for key in self._varied}
        try:
            fingerprint = self._sweep_scenario.at(settings.items())[1]
        except InputError as error:
            raise table.error(str(error).removeprefix("override: ")) from error
        if fingerprint != row["scenario"]:
            raise table.error(
                "this row was run with another scenario or map, or with a default that has changed "
                "since (see CHANGELOG.md); choose another --out"
            )
        return settings


def _folded(heading: str) -> str:
    """Fold case and spaces, and drop a unit: ` Min Separation (m)` is min_separation."""
    name = re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", heading.lower())
    return re.sub(r"[^\w.]+", "_", name).strip("_")


def _identity(row: Row) -> Identity:
    return row["scenario"], row["seed"]
