"""Printing, writing and plotting a run's results, as the output flags request."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from fish_school.analysis.drawing.pictures import check_picture, save_picture
from fish_school.analysis.measuring.encounters import encounters_of
from fish_school.analysis.measuring.over_time import OverTimeWriter
from fish_school.analysis.measuring.summary import SummaryBuilder, as_json, as_text, contact_warning
from fish_school.analysis.recording import Recording
from fish_school.analysis.trajectory import CsvWriter, Snapshot, SnapshotSampler
from fish_school.common.csv_files import STDOUT, check_csv, csv_output
from fish_school.common.errors import InputError
from fish_school.scenario.contacts import Encounters
from fish_school.scenario.loading import find_scenario
from fish_school.scenario.model import Scenario


def _csv_paths(options: Namespace) -> list[Path]:
    return [*filter(None, [options.out, getattr(options, "over_time", None)])]


def check_outputs(options: Namespace, *inputs: Path) -> None:
    """Refuse outputs that could not be written, or that are inputs, before the run starts."""
    if options.plot:
        check_picture(options.plot)
    for path in _csv_paths(options):
        if path.suffix.lower() in (".db3", ".mcap", ".yaml", ".yml"):
            raise InputError(f"cannot write {path}: --out writes CSV")
        check_csv(path)
    scenario = [find_scenario(options.scenario)] if options.scenario else []
    taken = {path.resolve() for path in [*inputs, *scenario]}
    for path in filter(None, [*_csv_paths(options), options.plot]):
        if path.resolve() in taken:
            raise InputError(f"cannot write {path}: this run already uses that file")
        taken.add(path.resolve())


def title_of(options: Namespace, scenario: Scenario) -> str:
    """Return the title for a picture of this run."""
    return f"{find_scenario(options.scenario).stem}, seed {scenario.seed}"


def report(
    snapshots: Iterable[Snapshot],
    encounters: Callable[[], Encounters],
    names: Callable[[], Sequence[str]],
    scenario: Scenario,
    options: Namespace,
    title: str,
) -> None:
    """Write the CSV as the snapshots come; then print the measures and draw the picture.

    `encounters` is a callable since its result is known only at the end, and `names` since
    a million names should be built only if needed.
    """
    builder, sample = SummaryBuilder(scenario), SnapshotSampler()
    with ExitStack() as stack:
        consumers = [builder.add, sample.add] if options.plot else [builder.add]
        if options.out:
            file = stack.enter_context(csv_output(options.out))
            consumers.append(CsvWriter(file, names()).write)
        if options.over_time:
            file = stack.enter_context(csv_output(options.over_time))
            consumers.append(OverTimeWriter(file, scenario).write)
        for snapshot in snapshots:
            for consume in consumers:
                consume(*snapshot)
    summary = builder.summary(encounters())
    screen = sys.stderr if STDOUT in _csv_paths(options) else sys.stdout
    print(as_json(summary) if options.json else as_text(summary), file=screen, flush=True)
    if warning := contact_warning(summary):
        print(f"fish-school: {warning}", file=sys.stderr)
    if options.plot:
        save_picture(sample.trajectory(names()), scenario, options.plot, title)
    for path in [*_csv_paths(options), options.plot]:
        if path not in (None, STDOUT):
            print(f"wrote {path}", file=sys.stderr)


def report_recording(run: Recording, scenario: Scenario, options: Namespace, title: str) -> None:
    """Report a run from its complete recording."""
    report(
        run.snapshots(),
        lambda: encounters_of(run, scenario),
        lambda: run.names,
        scenario,
        options,
        title,
    )
