"""Running a benchmark's cases, and writing its table into docs/validation.md."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from tqdm import tqdm

from fish_school.parallel.workers import in_parallel

PAGE = Path(__file__).parents[1] / "docs/validation.md"

Row = Sequence[object]
Result = TypeVar("Result")


def run_cases(work: Callable[..., Result], cases: Iterable[tuple[Any, ...]]) -> list[Result]:
    """Call `work` with each case's arguments, on all cores. Return the results in order."""
    tasks = dict(enumerate(cases))
    results = dict(tqdm(in_parallel(work, tasks), total=len(tasks), disable=None))
    return [results[number] for number in tasks]


def write_table(name: str, header: Sequence[str], rows: Iterable[Row], page: Path = PAGE) -> None:
    """Print a table, and put it in place of the one under `<!-- benchmark: NAME -->`."""
    lines = [header, ["---"] * len(header), *rows]
    table = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    print(table, flush=True)
    marker = f"<!-- benchmark: {name} -->\n\n"
    before, found, after = page.read_text(encoding="utf-8").partition(marker)
    if not found:
        raise SystemExit(f"{page} has no place for this table; add {marker!r}")
    page.write_text(before + marker + table + re.sub(r"\A(\|.*\n)*", "", after), encoding="utf-8")
