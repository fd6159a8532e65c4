"""Start a school: `ros2 launch fish_school school.launch.py [config:=FILE] [sim:=none] ...`."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch.substitutions import TextSubstitution

from fish_school.ros.launching.plan import SIMULATORS, LaunchOptions, plan
from fish_school.scenario.entries import Entry
from fish_school.scenario.loading import DEFAULT_SCENARIO, shorthand_overrides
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
}


def start(context: LaunchContext) -> list[Action]:
    """Turn the plan into actions. When an essential process ends, the launch ends."""
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    overrides = shorthand_overrides({name: text for name, text in given.items() if text})
    only = [name.strip() for name in given["robot"].split(",")] if given["robot"] else []
    gui, rviz = (
        parse(bool, Entry(given[key], key)) if given[key] else None for key in ("gui", "rviz")
    )
    record = Path(given["record"]).expanduser() if given["record"] else None
    return [
        ExecuteProcess(
            name=process.name,
            cmd=[TextSubstitution(text=word) for word in process.command],
            additional_env=process.environment,
            output="screen",
            on_exit=Shutdown() if process.essential else None,
        )
        for process in plan(
            given["config"], overrides, LaunchOptions(given["sim"], only, gui, bool(rviz), record)
        )
    ]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])
