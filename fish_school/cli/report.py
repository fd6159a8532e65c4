"""Giving the user a run's results, as the arguments ask."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from contextlib import ExitStack

from fish_school.analysis.summary import Tally, as_json, as_text
from fish_school.analysis.trajectory import CsvWriter, Sample
from fish_school.errors import InputError
from fish_school.files import check_writable, replacing
from fish_school.geometry import Pose
from fish_school.scenario.loading import find_scenario
from fish_school.scenario.model import Scenario

_PICTURE_TYPES = (".png", ".jpg", ".jpeg", ".svg", ".pdf")


def check_outputs(options: Namespace) -> None:
    """Refuse outputs that could not be written, before the run starts."""
    if options.plot and options.plot.suffix.lower() not in _PICTURE_TYPES:
        raise InputError(f"--plot {options.plot}: the name must end in {', '.join(_PICTURE_TYPES)}")
    taken = {find_scenario(options.scenario).resolve()}
    for path in filter(None, [options.out, options.plot]):
        check_writable(path)
        if path.resolve() in taken:
            raise InputError(f"cannot write {path}: this run already uses that file")
        taken.add(path.resolve())


def report(
    frames: Iterable[tuple[float, Pose]],
    scenario: Scenario,
    options: Namespace,
    closest: Callable[[], float],
) -> None:
    """Write the CSV as the frames come; then print the measures and draw the picture."""
    tally, sample = Tally(scenario), Sample()
    with ExitStack() as stack:
        takers = [tally.add, sample.add] if options.plot else [tally.add]
        if options.out:
            draft = stack.enter_context(replacing(options.out))
            file = stack.enter_context(draft.open("w", newline="", encoding="utf-8"))
            takers.append(CsvWriter(file, scenario.names).write)
        for frame in frames:
            for take in takers:
                take(*frame)
    summary = tally.summary(closest())
    print(as_json(summary) if options.json else as_text(summary), flush=True)
    if options.plot:
        from fish_school.analysis.plot import plot_run

        title = f"{find_scenario(options.scenario).stem}, seed {scenario.seed}"
        with replacing(options.plot) as draft:
            plot_run(sample.trajectory(scenario.names), draft, title)
    for path in filter(None, [options.out, options.plot]):
        print(f"wrote {path}", file=sys.stderr)
