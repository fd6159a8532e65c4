import pytest
from catkin_pkg.package import parse_package
from helpers import ROOT


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # catkin_pkg's use of pyparsing
@pytest.mark.parametrize("distribution", ["humble", "jazzy", "kilted", "lyrical", "rolling"])
def test_rosdep_gets_each_gazebo_that_the_distribution_has(distribution):
    package = parse_package(str(ROOT))
    package.evaluate_conditions({"ROS_DISTRO": distribution})
    keys = {each.name for each in package.exec_depends if each.evaluated_condition}
    assert keys >= {"launch_ros", "tf2_msgs", "ros_gz_bridge", "ros_gz_sim", "rviz2"}
    # rosdep installs nothing at all if one key is unknown, and only Humble knows Classic's.
    classic = {key for key in keys if key.startswith("gazebo")}
    assert classic == ({"gazebo_ros_pkgs"} if distribution == "humble" else set())
