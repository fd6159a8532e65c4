"""Run a school as ROS 2 nodes, as the launch file does. Needs only rclpy."""

import time
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from fish_school.cli.options import add_outputs, add_scenario, overrides
from fish_school.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    add = parser.add_argument
    add(
        "--sim",
        help="builtin (the default), gazebo, gazebo_classic, or none (default with --robot)",
    )
    add("--gui", action=BooleanOptionalAction, help="Gazebo's window; by default, given a display")
    add("--robot", action="append", default=[], metavar="NAME", help="start only this robot")
    add_outputs(parser)


def execute(options: Namespace) -> int:
    """Run until Ctrl-C or `--duration`, then report what the simulator recorded."""
    from fish_school.analysis.summary import closest_approach
    from fish_school.analysis.trajectory import read_recording
    from fish_school.cli.report import check_outputs, report
    from fish_school.ros.plan import choose_simulator, plan
    from fish_school.ros.supervisor import supervise
    from fish_school.scenario.loading import load_scenario

    changes = overrides(options)
    scenario = load_scenario(options.scenario, changes)
    # The file's own duration is for headless runs; one given on the command line counts here.
    limited = any(change.partition("=")[0].strip() == "duration" for change in changes)
    duration = scenario.duration if limited else None

    if choose_simulator(options.sim, options.robot) == "none":
        if options.out or options.plot or options.json:
            raise InputError("--out, --plot and --json need a simulator's true poses")
        end = time.monotonic() + (duration or float("inf"))
        processes = plan(options.scenario, changes, options.sim, options.robot)
        return supervise(processes, lambda: time.monotonic() > end)

    check_outputs(options)
    with TemporaryDirectory(prefix="fish_school_") as folder:
        recording = Path(folder) / "run.csv"
        code = supervise(
            plan(
                options.scenario,
                changes,
                options.sim,
                options.robot,
                duration,
                recording,
                options.gui,
            )
        )
        if trajectory := read_recording(recording, scenario.names):
            report(
                trajectory.frames(),
                scenario,
                options,
                lambda: closest_approach(trajectory, scenario),
            )
    return code
