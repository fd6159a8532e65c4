"""Arguments that several subcommands share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def add_scenario(parser: ArgumentParser) -> None:
    """Add the scenario and the ways to override it."""
    add = parser.add_argument
    add(
        "scenario",
        nargs="?",
        default="school",
        metavar="SCENARIO",
        help="a YAML file, or the name of a shipped scenario (default: school)",
    )
    add("--robots", metavar="N", help="scatter this many robots")
    add("--rule", metavar="R", help="a name from `fish-school rules`, or module:Class")
    add("--seed", metavar="S", help="decides every random draw")
    add("--duration", metavar="T", help="seconds to run")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="such as motion.speed=0.1")


def add_namespace(parser: ArgumentParser) -> None:
    """Add the flag that overrides the scenario's namespace."""
    parser.add_argument(
        "--namespace", metavar="NS", help="the school's ROS namespace (default: the scenario's)"
    )


def overrides(options: Namespace) -> list[str]:
    """Return the changes to the scenario that the arguments ask for."""
    from fish_school.scenario.overrides import shorthand_overrides

    return shorthand_overrides(vars(options), options.set)


def csv_named(default: str) -> Callable[[str], Path]:
    """Return a type of argument for a CSV to write. A name that ends in a slash is its folder."""

    def csv_path(text: str) -> Path:
        if not text.endswith("/") or Path(text).is_file():
            return Path(text)
        with suppress(OSError):  # the check of the outputs says what is wrong
            Path(text).mkdir(exist_ok=True)
        return Path(text, default)

    return csv_path


def add_outputs(parser: ArgumentParser) -> None:
    """Add the ways to get a run's results."""
    add = parser.add_argument
    add("--out", type=csv_named("run.csv"), metavar="F.csv", help="write the trajectory")
    add(
        "--over-time",
        type=csv_named("over_time.csv"),
        metavar="F.csv",
        help="write the measures at each moment",
    )
    add("--plot", type=Path, metavar="F", help="a sheet (.png, .svg, .pdf) or a film (.gif, .mp4)")
    add("--json", action="store_true", help="print the measures as one JSON object")
