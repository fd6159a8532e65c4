"""Write a scenario's Gazebo world (SDF), and its ROS bridge configuration."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from fish_school.cli.options import add_namespace, add_scenario, overrides
from fish_school.common.files import make_folder
from fish_school.gazebo import CLASSIC, MODERN


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    add_namespace(parser)
    kind = parser.add_mutually_exclusive_group(required=True)
    kind.add_argument("--sim", choices=[MODERN, CLASSIC], help="which Gazebo the world is for")
    kind.add_argument(
        "--scenery",
        action="store_true",
        help="write the world without robots; it opens in either Gazebo",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="folder for the files"
    )


def execute(options: Namespace) -> int:
    """Write the files and print their names."""
    from fish_school.gazebo.programs import installed_release
    from fish_school.gazebo.world import write_files
    from fish_school.scenario.loading import load_scenario

    scenario = load_scenario(options.scenario, overrides(options))
    make_folder(options.out)
    written = write_files(scenario, options.sim, options.out, installed_release(options.sim))
    print(*written, sep="\n")
    return 0
