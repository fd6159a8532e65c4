"""Run a parameter sweep on all cores, and write the measures of each run to one CSV.

Each combination of the --vary values runs with several seeds. Repeat the command to resume.
"""

import sys
from argparse import ArgumentParser, Namespace
from concurrent.futures import Executor
from pathlib import Path

from fish_school.cli.options import add_scenario, csv_path_type, overrides
from fish_school.common.errors import InputError, suggest


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    add = parser.add_argument
    add(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help="a setting and its values, as a,b,c or first:last:count, such as "
        "motion.speed=0.1,0.2; may be repeated",
    )
    add(
        "--seeds",
        type=int,
        default=10,
        metavar="N",
        help="number of seeds for each combination (default: 10)",
    )
    add(
        "--out",
        type=csv_path_type("sweep.csv"),
        default="sweep.csv",
        metavar="F.csv",
        help="CSV file with a row for each run (default: sweep.csv)",
    )
    add(
        "--plot",
        type=Path,
        metavar="F",
        help="plot a curve over one varied setting, or a heat map over two",
    )
    add(
        "--measure",
        action="append",
        metavar="M",
        help="measure to plot; may be repeated (default: order, the order parameter)",
    )
    add(
        "--workers",
        type=int,
        metavar="N",
        help="number of worker processes (default: one per core)",
    )


def execute(options: Namespace) -> int:
    """Perform the runs that the CSV lacks. Under mpiexec, rank 0 hands them to the others."""
    from fish_school.parallel.workers import pool_of_ranks

    with pool_of_ranks() as (is_root, pool):
        if is_root:
            _sweep(options, pool)
    return 0


def _sweep(options: Namespace, pool: Executor | None) -> None:
    from tqdm import tqdm

    from fish_school.analysis.sweeping.grid import SeedBatch, SweepScenario, count_points, read_axis
    from fish_school.analysis.sweeping.results import SweepFile
    from fish_school.cli.report import check_outputs
    from fish_school.common.files import atomic_write
    from fish_school.parallel.workers import in_parallel, in_pool

    grid, measures = dict(map(read_axis, options.vary)), options.measure or ["order"]
    _check(options, grid, measures)
    check_outputs(options)
    sweep_scenario = SweepScenario(options.scenario, overrides(options))
    points = count_points(grid, options.seeds)
    total = points * options.seeds
    print(f"sweeping {points:,} point(s) with {options.seeds:,} seed(s) each", file=sys.stderr)
    with tqdm(total=points, desc="checking", unit="point", leave=False, disable=None) as bar:
        batches = sweep_scenario.batches(grid, options.seeds, bar.update)
    results = SweepFile(options.out, sweep_scenario, batches)
    tasks = {number: (batch,) for number, batch in enumerate(results.missing())}
    already_done = len(results.rows())
    left = sum(len(batch.seeds) for (batch,) in tasks.values())
    with tqdm(total=total, initial=total - left, unit="run", disable=None) as bar:
        work = (
            in_pool(pool, SeedBatch.run, tasks)
            if pool
            else in_parallel(SeedBatch.run, tasks, options.workers)
        )
        for _, rows in work:
            results.add(rows)
            bar.update(len(rows))
    results.finish()
    kept = f", {already_done} of them kept from an earlier sweep" if already_done else ""
    print(f"wrote {options.out}: {total} runs{kept}", file=sys.stderr)
    if options.plot:
        from fish_school.analysis.sweeping.plots import draw_sweep

        with atomic_write(options.plot) as draft:
            draw_sweep(results.rows(), grid, measures).savefig(draft)
        print(f"wrote {options.plot}", file=sys.stderr)


def _check(options: Namespace, grid: dict[str, list[str]], measures: list[str]) -> None:
    from fish_school.analysis.drawing.pictures import STILLS, check_picture
    from fish_school.analysis.measuring.summary import MEASURES

    if len(grid) < len(options.vary):
        raise InputError("--vary: a key is given twice")
    if options.workers is not None and options.workers < 1:
        raise InputError("--workers must be at least 1")
    for measure in set(measures) - {*MEASURES, "phase"}:
        raise InputError(
            f"--measure {measure!r} is unknown; {suggest(measure, [*MEASURES, 'phase'])}"
        )
    if options.plot:
        check_picture(options.plot, STILLS)
        if len(grid) not in (1, 2):
            raise InputError("--plot needs one or two --vary")
