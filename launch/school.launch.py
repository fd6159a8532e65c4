"""Start a school: `ros2 launch fish_school school.launch.py [config:=FILE] [sim:=none] ...`."""

from pathlib import Path
from tempfile import mkdtemp

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction, Shutdown
from launch.logging import get_logger, launch_config
from launch_ros.actions import Node

from fish_school.ros.launching.arguments import (
    Origins,
    replacements_for_inherited,
    spelling_warnings,
)
from fish_school.ros.launching.includes import find_origins
from fish_school.ros.launching.node_spec import NodeSpec
from fish_school.ros.launching.plan import SIMULATORS, LaunchOptions, plan
from fish_school.scenario.entries import Entry
from fish_school.scenario.loading import DEFAULT_SCENARIO, load_scenario
from fish_school.scenario.overrides import shorthand_overrides
from fish_school.scenario.parsing import parse

ARGUMENTS = {
    "config": (DEFAULT_SCENARIO, "a scenario file, or the name of a shipped one"),
    "robots": ("", "scatter this many robots"),
    "rule": ("", "a name from `fish-school rules`, or module:Class"),
    "seed": ("", "decides every random draw"),
    "sim": ("", f"one of {', '.join(SIMULATORS)} (default: builtin; with robot:=, none)"),
    "robot": ("", "start only these robots, separated by commas"),
    "gui": ("", "true or false: Gazebo's window (default: true if there is a display)"),
    "rviz": ("false", "true opens RViz"),
    "record": ("", "a new folder for a rosbag2, with the scenario"),
    "namespace": ("", "the school's ROS namespace (default: the scenario's)"),
    "use_sim_time": ("", "true, with sim:=none, follows the /clock of a simulator of your own"),
    "params_file": ("", "a ROS parameter file for every node"),
}


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, in a group, so that their defaults do not reach a parent's files."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    school: Action = OpaqueFunction(
        function=lambda context: start(context, find_origins(context, school))
    )
    return LaunchDescription([GroupAction([*declarations, school])])


def start(context: LaunchContext, origins: Origins) -> list[Action]:
    """Plan the school's nodes from the launch arguments, and return their actions."""
    given = read_arguments(context, origins)
    gui, rviz, use_sim_time = (
        parse(bool, Entry(given[key], key)) if given[key] else None
        for key in ("gui", "rviz", "use_sim_time")
    )
    record, params_file = (
        Path(given[key]).expanduser() if given[key] else None for key in ("record", "params_file")
    )
    options = LaunchOptions(
        sim=given["sim"],
        only=[name.strip() for name in given["robot"].split(",")] if given["robot"] else [],
        gui=gui,
        rviz=bool(rviz),
        bag_folder=record,
        use_sim_time=use_sim_time,
        params_file=params_file,
        outer_namespace=context.launch_configurations.get("ros_namespace", ""),
    )
    folder = Path(mkdtemp(prefix="fish_school_", dir=launch_config.log_dir))
    nodes = plan(given["config"], overrides(given), options, folder)
    return [as_action(node, folder) for node in nodes]


def read_arguments(context: LaunchContext, origins: Origins) -> dict[str, str]:
    """Return the text of each argument, and log those that are misspelt or meant for a parent."""
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    logger = get_logger("fish_school")
    for warning in spelling_warnings(context.launch_configurations, ARGUMENTS, origins):
        logger.warning(warning)
    names = load_scenario(given["config"], overrides(given), logger.warning).names
    instead = replacements_for_inherited(given, origins, names)
    for name, text in instead.items():
        logger.info(f"{name}:={given[name]} belongs to the parent launch file; using {text!r}")
    return given | instead


def overrides(given: dict[str, str]) -> list[str]:
    """Return the changes to the scenario that the arguments ask for."""
    return shorthand_overrides({name: text for name, text in given.items() if text})


def as_action(node: NodeSpec, folder: Path) -> Node:
    """Return a node's action. When an essential one ends, the launch ends."""
    return Node(
        executable=node.program[0],
        arguments=node.program[1:],
        exec_name=node.label,
        namespace=node.namespace,
        parameters=node.write_parameters(folder),
        remappings=list(node.remaps.items()),
        additional_env=node.environment,
        output="screen",
        on_exit=Shutdown() if node.essential else None,
    )
