"""A grid of settings times seeds, into one tidy CSV that can be resumed."""

import csv
import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from fish_school.analysis.summary import MEASURES, Tally
from fish_school.analysis.tables import Table
from fish_school.errors import InputError
from fish_school.files import replacing
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.model import Scenario
from fish_school.scenario.saving import as_yaml
from fish_school.sim import simulator

MAX_POINTS, MAX_RUNS = 10_000, 1_000_000
_FISH_A_BATCH = 600
Row = dict[str, str]


def read_axis(text: str) -> tuple[str, list[str]]:
    """Read `key=a,b,c`, or `key=first:last:count`, as a key and its values."""
    key, _, values = (part.strip() for part in text.partition("="))
    if not (key and values):
        raise InputError(f"--vary {text!r}: write key=a,b,c or key=first:last:count")
    if key == "seed":
        raise InputError("--vary seed: use --seeds, and --seed for the first one")
    if values.count(":") != 2 or "," in values:
        return key, list(dict.fromkeys(value.strip() for value in values.split(",")))
    try:
        first, last, count = values.split(":")
        if not 1 <= int(count) <= MAX_POINTS:
            raise ValueError(f"the count must be from 1 to {MAX_POINTS}")
        steps = np.linspace(float(first), float(last), int(count))
    except ValueError as error:
        raise InputError(f"--vary {text!r}: not first:last:count ({error})") from error
    return key, list(dict.fromkeys(f"{value:.10g}" for value in steps))


def phase(summary: dict[str, float]) -> str:
    """Name a school's state, with the bounds in docs/studies.md."""
    if summary["order"] > 0.65:
        return "parallel"
    return "mill" if summary["angular_momentum_normalised"] > 0.35 else "swarm"


@dataclass(frozen=True)
class Batch:
    """Seeds of one point of the grid, which are stepped together.

    The grid alone decides the batches, so results do not depend on who runs them, or when.
    """

    settings: tuple[tuple[str, str], ...]
    scenario: Scenario
    seeds: range
    fingerprint: str
    """Of the scenario without its seed. It keeps a resumed file from mixing two experiments."""

    def run(self) -> list[Row]:
        """Return one row a seed."""
        simulation, tallies = (
            simulator(self.scenario, self.seeds),
            [Tally(self.scenario) for _ in self.seeds],
        )
        for time, poses in simulation.run():
            # Without a goal to time, only the last two frames count.
            if (
                self.scenario.goal
                or time + 1.5 * (self.scenario.record_period or self.scenario.dt)
                > self.scenario.duration
            ):
                for school, tally in enumerate(tallies):
                    tally.add(time, poses.at(school))
        rows = []
        for seed, tally, closest in zip(self.seeds, tallies, simulation.closest, strict=True):
            found = tally.summary(closest) | {"duration": simulation.time}
            figures = {key: f"{x:.10g}" if math.isfinite(x) else "" for key, x in found.items()}
            labels = {"seed": str(seed), "phase": phase(found), "scenario": self.fingerprint}
            rows.append(figures | dict(self.settings) | labels)
        return rows


def plan_batches(
    name: str, overrides: Sequence[str], axes: dict[str, list[str]], seeds: int
) -> list[Batch]:
    """Check every point of the grid, and split the work."""
    points = math.prod(map(len, axes.values()))
    if seeds < 1 or points > MAX_POINTS or points * seeds > MAX_RUNS:
        raise InputError(f"a sweep has 1 to {MAX_RUNS:,} runs, at up to {MAX_POINTS:,} points")
    batches = []
    for values in product(*axes.values()):
        settings = tuple(zip(axes, values, strict=True))
        changes = sorted(
            [*overrides, *map("=".join, settings)], key=lambda c: not c.startswith("rule.name=")
        )
        scenario = load_scenario(name, changes)
        # It starts with a letter, so that no spreadsheet takes it for a number.
        fingerprint = (
            "s" + hashlib.sha256(as_yaml(replace(scenario, seed=1)).encode()).hexdigest()[:11]
        )
        size, all_seeds = (
            max(1, _FISH_A_BATCH // scenario.count),
            range(scenario.seed, scenario.seed + seeds),
        )
        batches += [
            Batch(settings, scenario, all_seeds[i : i + size], fingerprint)
            for i in range(0, seeds, size)
        ]
    return batches


class Results:
    """The CSV file. Rows are added as they come, and put in order at the end."""

    def __init__(self, path: Path, batches: Sequence[Batch]) -> None:
        self._path, self._batches = path, batches
        keys = [key for key, _ in batches[0].settings]
        self._columns = list(dict.fromkeys([*keys, "seed", *MEASURES, "phase", "scenario"]))
        self._rows: dict[tuple[str, ...], Row] = {}
        if path.exists() and path.stat().st_size:
            self._read(keys)
        self.save()

    def missing(self) -> list[Batch]:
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
        with replacing(self._path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, self._columns, lineterminator="\n")
            writer.writeheader()
            writer.writerows(ordered.values())

    def _read(self, keys: list[str]) -> None:
        try:
            table = Table(self._path, [(column.lower(),) for column in self._columns])
        except InputError as error:
            raise InputError(f"{error}, so it is not this sweep's; choose another --out") from error
        spelling = {column.lower(): column for column in self._columns}
        self._columns += [column for column in table.columns if column and column not in spelling]
        points = {batch.fingerprint: dict(batch.settings) for batch in self._batches}
        for cells in table.rows():
            row = {
                spelling.get(name, name): cell
                for name, cell in zip(table.columns, cells, strict=False)
                if name
            }
            if table.cut_off and len(row["scenario"]) < 12:
                break
            for key in [*MEASURES, "seed"]:
                if row[key] and not row[key].isdigit():
                    row[key] = f"{table.number(row[key], key):.10g}"
            row |= points.get(row["scenario"], {})
            if row["scenario"] not in points and {key: row[key] for key in keys} in points.values():
                raise table.error("this row was run with another scenario; choose another --out")
            self._rows[_identity(row)] = row


def _identity(row: Row) -> tuple[str, ...]:
    return row["scenario"], row["seed"]


def _identities(batch: Batch) -> list[tuple[str, ...]]:
    return [(batch.fingerprint, str(seed)) for seed in batch.seeds]
