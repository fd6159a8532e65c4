"""Run a grid of settings times seeds on all cores, into one CSV. Run it again to resume."""

import sys
from argparse import ArgumentParser, Namespace
from concurrent.futures import Executor
from pathlib import Path

from fish_school.cli.options import add_scenario, overrides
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
        help="a,b,c or first:last:count",
    )
    add("--seeds", type=int, default=10, metavar="N", help="runs at each point (default: 10)")
    add("--out", type=Path, default=Path("sweep.csv"), metavar="F.csv", help="default: sweep.csv")
    add(
        "--plot", type=Path, metavar="F", help="a curve over one varied key, or a heat map over two"
    )
    add(
        "--measure",
        action="append",
        metavar="M",
        help="what to draw; may be repeated (default: order)",
    )
    add("--workers", type=int, metavar="N", help="processes (default: one a core)")


def execute(options: Namespace) -> int:
    """Run what the file lacks. Under mpiexec, the other ranks work for the first."""
    from fish_school.parallel.workers import pool_of_ranks

    with pool_of_ranks() as (is_root, pool):
        if is_root:
            _sweep(options, pool)
    return 0


def _sweep(options: Namespace, pool: Executor | None) -> None:
    from tqdm import tqdm

    from fish_school.analysis.sweeping.grid import SeedBatch, SweepScenario, read_axis
    from fish_school.analysis.sweeping.results import SweepFile
    from fish_school.cli.report import check_outputs
    from fish_school.common.files import atomic_write
    from fish_school.parallel.workers import in_parallel, in_pool

    grid, measures = dict(map(read_axis, options.vary)), options.measure or ["order"]
    _check(options, grid, measures)
    check_outputs(options)
    sweep_scenario = SweepScenario(options.scenario, overrides(options))
    batches = sweep_scenario.batches(grid, options.seeds)
    results = SweepFile(options.out, sweep_scenario, batches)
    tasks = {number: (batch,) for number, batch in enumerate(results.missing())}
    total, left = (sum(len(batch.seeds) for batch in each) for each in (batches, results.missing()))
    with tqdm(total=total, initial=total - left, unit="run", disable=None) as bar:
        work = (
            in_pool(pool, SeedBatch.run, tasks)
            if pool
            else in_parallel(SeedBatch.run, tasks, options.workers)
        )
        for _, rows in work:
            results.add(rows)
            bar.update(len(rows))
    results.save()
    print(f"wrote {options.out}: {total} runs, of which {total - left} were there", file=sys.stderr)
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
