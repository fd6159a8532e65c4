"""A user's launch file with two schools, which has arguments of its own that are named as ours."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import PushRosNamespace, SetParameter, SetRemap

SCHOOL = str(Path(__file__).parents[3] / "launch/school.launch.py")


def school(**arguments):
    arguments["config"] = LaunchConfiguration("floor")
    source = PythonLaunchDescriptionSource(SCHOOL)
    return IncludeLaunchDescription(source, launch_arguments=list(arguments.items()))


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("floor"),
            DeclareLaunchArgument("robot", default_value="burger"),
            DeclareLaunchArgument("sim", default_value="true"),
            DeclareLaunchArgument("rules", default_value="its own"),
            SetRemap("cmd_vel", "cmd_vel_nav"),
            SetParameter("motion.speed", 0.11),
            SetParameter("autostart", False),
            GroupAction([PushRosNamespace("north"), school()]),
            school(namespace="south"),
        ]
    )
