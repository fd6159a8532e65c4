"""Arguments that several subcommands share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def add_scenario(parser: ArgumentParser) -> None:
    """Add the SCENARIO argument and the flags that override its settings."""
    add = parser.add_argument
    add(
        "scenario",
        nargs="?",
        default="school",
        metavar="SCENARIO",
        help="a YAML file, or the name of a shipped scenario (default: school)",
    )
    add(
        "--robots",
        metavar="N",
        help="use N robots at random start poses, instead of the scenario's",
    )
    add(
        "--rule",
        metavar="R",
        help="schooling rule: a name from `fish-school rules`, or module:Class",
    )
    add("--seed", metavar="S", help="random seed, which determines every random draw")
    add("--duration", metavar="T", help="length of the run, in seconds")
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="override any scenario setting, such as motion.speed=0.1; may be repeated",
    )


def add_namespace(parser: ArgumentParser) -> None:
    """Add the flag that overrides the scenario's namespace."""
    parser.add_argument(
        "--namespace", metavar="NS", help="the school's ROS namespace (default: the scenario's)"
    )


def overrides(options: Namespace) -> list[str]:
    """Return the changes to the scenario that the arguments ask for."""
    from fish_school.scenario.overrides import shorthand_overrides

    return shorthand_overrides(vars(options), options.set)


def csv_path_type(default: str) -> Callable[[str], Path]:
    """Return an argparse type for an output CSV. `folder/` becomes `folder/<default>`."""

    def csv_path(text: str) -> Path:
        if not text.endswith("/") or Path(text).is_file():
            return Path(text)
        with suppress(OSError):  # check_outputs reports the problem later
            Path(text).mkdir(exist_ok=True)
        return Path(text, default)

    return csv_path


def add_outputs(parser: ArgumentParser) -> None:
    """Add the flags that choose a run's outputs."""
    add = parser.add_argument
    add(
        "--out",
        type=csv_path_type("run.csv"),
        metavar="F.csv",
        help="write the robots' trajectories as CSV; - is stdout",
    )
    add(
        "--over-time",
        type=csv_path_type("over_time.csv"),
        metavar="F.csv",
        help="write the school's measures, such as polarisation, over time as CSV",
    )
    add(
        "--plot",
        type=Path,
        metavar="F",
        help="draw a page of plots (.png, .svg, .pdf) or an animation (.gif, .mp4)",
    )
    add("--json", action="store_true", help="print the measures as one JSON object")
