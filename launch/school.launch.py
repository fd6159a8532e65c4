"""Start a school: `ros2 launch fish_school school.launch.py [config:=FILE] [sim:=none] ...`."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch.substitutions import TextSubstitution

from fish_school.ros.plan import SIMULATORS, plan
from fish_school.scenario.building import parse
from fish_school.scenario.entries import Entry
from fish_school.scenario.loading import DEFAULT_SCENARIO, shorthand_overrides

ARGUMENTS = {
    "config": (DEFAULT_SCENARIO, "a scenario file, or the name of a shipped one"),
    "robots": ("", "scatter this many robots"),
    "rule": ("", "a name from `fish-school rules`, or module:Class"),
    "seed": ("", "decides every random draw"),
    "sim": ("", f"one of {', '.join(SIMULATORS)} (default: builtin; with robot:=, none)"),
    "robot": ("", "start only these robots, separated by commas"),
    "gui": ("", "true or false: Gazebo's window (default: true if there is a display)"),
}


def start(context: LaunchContext) -> list[Action]:
    """Turn the plan into actions. When one process ends, the launch ends."""
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    overrides = shorthand_overrides({name: text for name, text in given.items() if text})
    only = [name.strip() for name in given["robot"].split(",")] if given["robot"] else []
    gui = parse(bool, Entry(given["gui"], "gui")) if given["gui"] else None
    return [
        ExecuteProcess(
            name=process.name,
            cmd=[TextSubstitution(text=word) for word in process.command],
            additional_env=process.environment,
            output="screen",
            on_exit=Shutdown(),
        )
        for process in plan(given["config"], overrides, given["sim"], only, gui=gui)
    ]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])
