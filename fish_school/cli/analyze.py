"""Measure and draw a recorded run: a trajectory CSV, or a rosbag2."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from fish_school.cli.options import add_outputs


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add = parser.add_argument
    add("run", type=Path, metavar="RUN", help="a CSV, a bag's folder, or its .mcap or .db3 file")
    add("--scenario", metavar="S", help="for start poses, zones and world (default: the bag's own)")
    add(
        "--believed", action="store_true", help="use the robots' own poses, not a simulator's truth"
    )
    add_outputs(parser)


def execute(options: Namespace) -> int:
    """Report the run as `sim` does."""
    from fish_school.analysis.reading.runs import read_run
    from fish_school.cli.report import check_outputs, report_recording
    from fish_school.scenario.loading import load_scenario

    scenario = load_scenario(options.scenario) if options.scenario else None
    check_outputs(options, options.run)
    scenario, trajectory = read_run(options.run, scenario, not options.believed)
    report_recording(trajectory, scenario, options, options.run.name)
    return 0
