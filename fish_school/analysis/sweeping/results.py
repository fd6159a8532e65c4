"""A sweep's CSV file, from which it can be resumed."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from fish_school.analysis.measuring.summary import MEASURES
from fish_school.analysis.reading.csv_table import CsvTable
from fish_school.analysis.sweeping.grid import Row, SeedBatch, SweepScenario
from fish_school.common.errors import InputError
from fish_school.common.files import atomic_write

# The columns that every sweep's file has. A measure that was added since is missing from an older
# file, and then stays empty in the rows that the file already had.
_REQUIRED_COLUMNS = (
    "seed robots duration polarisation_deg order nnd expanse packing_density angular_momentum "
    "angular_momentum_normalised groups min_separation response_time phase scenario"
)


class SweepFile:
    """The CSV file. Rows are added as they come, and put in order at the end."""

    def __init__(
        self, path: Path, sweep_scenario: SweepScenario, batches: Sequence[SeedBatch]
    ) -> None:
        self._path, self._sweep_scenario, self._batches = path, sweep_scenario, batches
        keys = [key for key, _ in batches[0].settings]
        self._columns = list(dict.fromkeys([*keys, "seed", *MEASURES, "phase", "scenario"]))
        self._rows: dict[tuple[str, ...], Row] = {}
        if path.exists() and path.stat().st_size:
            self._read(keys)
        self.save()

    def missing(self) -> list[SeedBatch]:
        """Return the batches that are still to run."""
        return [
            batch
            for batch in self._batches
            if any(each not in self._rows for each in _identities(batch))
        ]

    def rows(self) -> list[Row]:
        """Return this grid's rows, in its order."""
        wanted = (each for batch in self._batches for each in _identities(batch))
        return [self._rows[each] for each in wanted if each in self._rows]

    def add(self, rows: Iterable[Row]) -> None:
        """Append rows to the file."""
        fresh = {_identity(row): row for row in rows if _identity(row) not in self._rows}
        self._rows |= fresh
        try:
            with self._path.open("a", newline="", encoding="utf-8") as file:
                csv.DictWriter(file, self._columns, lineterminator="\n").writerows(fresh.values())
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from error

    def save(self) -> None:
        """Rewrite the file in order. Rows of an earlier, wider sweep stay, at the end."""
        ordered = {_identity(row): row for row in self.rows()} | self._rows
        with (
            atomic_write(self._path) as draft,
            draft.open("w", newline="", encoding="utf-8") as file,
        ):
            writer = csv.DictWriter(file, self._columns, lineterminator="\n")
            writer.writeheader()
            writer.writerows(ordered.values())

    def _read(self, keys: list[str]) -> None:
        required = dict.fromkeys([*keys, *_REQUIRED_COLUMNS.split()])
        try:
            table = CsvTable(self._path, [(column.lower(),) for column in required])
        except InputError as error:
            raise InputError(f"{error}, so it is not this sweep's; choose another --out") from error
        spelling = {column.lower(): column for column in self._columns}
        self._columns += [column for column in table.columns if column and column not in spelling]
        points = {batch.fingerprint: dict(batch.settings) for batch in self._batches}
        for cells in table.rows():
            row = dict.fromkeys(MEASURES, "") | {
                spelling.get(name, name): cell
                for name, cell in zip(table.columns, cells, strict=False)
                if name
            }
            if table.cut_off and len(row["scenario"]) < 12:
                break
            for key in [*MEASURES, "seed"]:
                if row[key] and not row[key].isdigit():
                    row[key] = f"{table.number(row[key], key):.10g}"
            if row["scenario"] not in points:
                # It is a point of an earlier grid, or of another experiment.
                settings = {key: row[key] for key in keys}
                if self._sweep_scenario.at(settings.items())[1] != row["scenario"]:
                    raise table.error(
                        "this row was run with another scenario or map; choose another --out"
                    )
                points[row["scenario"]] = settings
            row |= points[row["scenario"]]
            self._rows[_identity(row)] = row


def _identity(row: Row) -> tuple[str, ...]:
    return row["scenario"], row["seed"]


def _identities(batch: SeedBatch) -> list[tuple[str, ...]]:
    return [(batch.fingerprint, str(seed)) for seed in batch.seeds]
