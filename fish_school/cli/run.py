"""Run a school as ROS 2 nodes, in a simulator or on physical robots.

Starts the same processes as the launch file, but needs only rclpy. Runs until Ctrl-C or --duration.
"""

import math
import os
import re
import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from fish_school.cli.options import add_namespace, add_outputs, add_scenario, overrides
from fish_school.common.errors import InputError

# Each log line first wipes the status line.
_LOG_FORMAT = "\r\x1b[K[{severity}] [{name}]: {message}"


def _remapping_rule(text: str) -> str:
    if not re.fullmatch(r"(?!__)[^\s=]+:=[^\s=]+", text):
        raise ArgumentTypeError(f"{text!r} does not rename a topic, as cmd_vel:=cmd_vel_nav does")
    return text


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    add = parser.add_argument
    add(
        "--sim",
        help="simulator: builtin, gazebo, gazebo_classic, or none for physical robots "
        "(default: builtin, or none with --robot)",
    )
    add(
        "--gui",
        action=BooleanOptionalAction,
        help="open Gazebo's window (default: if there is a display)",
    )
    add(
        "--robot",
        action="append",
        default=[],
        metavar="NAME",
        help="start only this robot's controller; may be repeated",
    )
    add("--rviz", action="store_true", help="open RViz")
    add(
        "--record",
        type=Path,
        metavar="DIR",
        help="record a rosbag2 in DIR, with a copy of the scenario",
    )
    add_namespace(parser)
    add(
        "--use-sim-time",
        action=BooleanOptionalAction,
        help="with --sim none, follow the /clock of your own simulator",
    )
    add("--params-file", type=Path, metavar="F", help="a ROS parameter file for every node")
    add(
        "--remap",
        action="append",
        default=[],
        type=_remapping_rule,
        metavar="FROM:=TO",
        help="a ROS remapping rule for every node; may be repeated",
    )
    add_outputs(parser)


def execute(options: Namespace) -> int:
    """Run until Ctrl-C or `--duration`, then report what the simulator recorded."""
    from fish_school.ros.launching.plan import LaunchOptions, plan
    from fish_school.ros.launching.processes import ProcessSpec, supervise
    from fish_school.scenario.loading import load_scenario

    changes = overrides(options)
    scenario = load_scenario(options.scenario, changes)
    # The file's own duration is for headless runs; one given on the command line counts here.
    limited = any(change.partition("=")[0].strip() == "duration" for change in changes)
    launch_options = LaunchOptions(
        sim=options.sim,
        only=options.robot,
        gui=options.gui,
        rviz=options.rviz,
        bag_folder=options.record,
        use_sim_time=options.use_sim_time,
        params_file=options.params_file,
    )
    if sys.stderr.isatty():
        launch_options = replace(launch_options, status_line=True)
        os.environ.setdefault("RCUTILS_CONSOLE_OUTPUT_FORMAT", _LOG_FORMAT)

    def processes(launch_options: LaunchOptions, folder: str) -> list[ProcessSpec]:
        nodes = plan(options.scenario, changes, launch_options, Path(folder))
        return [node.as_process(options.remap) for node in nodes]

    if not launch_options.simulated:
        if options.out or options.over_time or options.plot or options.json:
            raise InputError(
                "--out, --over-time, --plot and --json need a simulator; use --record, then analyze"
            )
        with TemporaryDirectory(prefix="fish_school_") as folder:
            end = time.monotonic() + (scenario.duration if limited else math.inf)
            return supervise(processes(launch_options, folder), lambda: time.monotonic() > end)

    from fish_school.analysis.recording import Recording
    from fish_school.analysis.trajectory import read_whole_snapshots
    from fish_school.cli.report import check_outputs, report_recording, title_of

    check_outputs(options)
    with TemporaryDirectory(prefix="fish_school_") as folder:
        trajectory_csv = Path(folder) / "run.csv"
        launch_options = replace(
            launch_options, stop_after=scenario.duration * limited, trajectory_csv=trajectory_csv
        )
        code = supervise(processes(launch_options, folder))
        if trajectory := read_whole_snapshots(trajectory_csv, scenario.names):
            report_recording(
                Recording.of(trajectory), scenario, options, title_of(options, scenario)
            )
    return code
