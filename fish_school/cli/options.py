"""Arguments that several subcommands share."""

from argparse import ArgumentParser, Namespace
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


def add_outputs(parser: ArgumentParser) -> None:
    """Add the ways to get a run's results."""
    add = parser.add_argument
    add("--out", type=Path, metavar="F.csv", help="write the trajectory")
    add("--plot", type=Path, metavar="F", help="a sheet (.png, .svg, .pdf) or a film (.gif, .mp4)")
    add("--json", action="store_true", help="print the measures as one JSON object")
