"""Measure and plot a recorded run: a trajectory CSV, a tracker's files, or a rosbag2."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from fish_school.cli.options import add_outputs


def _role_and_name(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not of the form ROLE=NAME, such as x=nose_x")
    return role.strip().lower(), name.strip()


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add = parser.add_argument
    add(
        "run",
        type=Path,
        nargs="+",
        metavar="RUN",
        help="a CSV or numpy file (or one per individual), or a rosbag2's folder or files",
    )
    add(
        "--scenario",
        metavar="S",
        help="scenario that gives the start poses, zones and floor plan (default: the bag's own)",
    )
    add(
        "--believed",
        action="store_true",
        help="use the robots' own pose estimates instead of the simulator's ground truth",
    )
    add_outputs(parser)
    add = parser.add_argument_group(
        "format of a tracker's file, if the file does not state it"
    ).add_argument
    add(
        "--column",
        action="append",
        default=[],
        type=_role_and_name,
        metavar="ROLE=NAME",
        help="read ROLE (time, frame, id, x, y or heading) from the column NAME; may be repeated",
    )
    add(
        "--length-unit",
        metavar="U",
        help="unit of x and y, such as cm, or the size of a pixel, such as 0.3mm",
    )
    add("--time-unit", metavar="U", help="unit of time: s, ms, us, ns or min")
    add("--angle-unit", metavar="U", help="unit of headings: rad or deg")
    add(
        "--fps",
        type=float,
        metavar="RATE",
        help="compute times from frame numbers, at this many frames per second",
    )


def execute(options: Namespace) -> int:
    """Report the run as `sim` does."""
    from fish_school.analysis.reading.export_format import ExportFormat
    from fish_school.analysis.reading.runs import files_of, read_run
    from fish_school.cli.report import check_outputs, report_recording
    from fish_school.scenario.loading import load_scenario

    units = options.length_unit, options.time_unit, options.angle_unit
    given = ExportFormat(dict(options.column), *units, options.fps)
    scenario = load_scenario(options.scenario) if options.scenario else None
    files = files_of(options.run)
    check_outputs(options, *files)
    scenario, run = read_run(files, scenario, not options.believed, given)
    report_recording(run, scenario, options, options.run[0].name)
    return 0
