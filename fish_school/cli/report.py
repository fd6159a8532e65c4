"""Giving the user a run's results, as the arguments ask."""

import sys
from argparse import Namespace

from fish_school.analysis.summary import as_json, as_text, summarise
from fish_school.analysis.trajectory import Trajectory, write_csv
from fish_school.errors import InputError
from fish_school.files import check_writable, replacing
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


def report(trajectory: Trajectory, scenario: Scenario, options: Namespace) -> None:
    """Print the measures, and write the CSV and the picture."""
    summary = summarise(trajectory, scenario.rule.attraction_radius)
    print(as_json(summary) if options.json else as_text(summary), flush=True)
    if options.out:
        with replacing(options.out) as draft:
            write_csv(trajectory, draft)
        print(f"wrote {options.out}", file=sys.stderr)
    if options.plot:
        from fish_school.analysis.plot import plot_run

        title = f"{find_scenario(options.scenario).stem}, seed {scenario.seed}"
        with replacing(options.plot) as draft:
            plot_run(trajectory, draft, title)
        print(f"wrote {options.plot}", file=sys.stderr)
