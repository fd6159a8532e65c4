import numpy as np
import probe  # noqa: F401 (skips without rclpy)
import pytest

# isort: split
from sensor_msgs.msg import LaserScan

from fish_school.control.batch import RobotBatch
from fish_school.ros.tools.lidar_checks import FitCheck
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.lidar import Lidars

ROOM = "world={arena: [-2, -1.5, 2.5, 1.5], obstacles: [{x: -1.2, y: 0.8, radius: 0.4}]}"
ROBOT = "robots=[{x: -0.5, y: -0.5, base: {pose_source: lidar}}]"


def examine(*really, floor=ROOM, order=1):
    real = load_scenario("school", [floor, ROBOT, *really])
    batch = RobotBatch(real)
    message = LaserScan(angle_increment=np.radians(1), range_min=0.12, range_max=3.5)
    message.ranges.extend(Lidars(real, batch).scan(0, batch.starts).ranges[0, ::order].tolist())
    scenario = load_scenario("school", [floor, ROBOT])
    check = FitCheck(scenario, scenario.robots[0], RobotBatch(scenario).starts.at((0, 0)), message)
    return check.problem, check.note


def test_a_robot_near_its_start_pose_passes():
    assert examine("robots.0.x=-0.35", "robots.0.heading_deg=8") == ("", "")


@pytest.mark.parametrize(
    ("really", "order", "said"),
    [
        (["robots.0.base.lidar_yaw_deg=-90"], 1, "base.lidar_yaw_deg: -90"),
        (["robots.0.heading_deg=50"], 1, "heading_deg: 50"),
        ([], -1, "upside down"),
        (["robots.0.x=0.6", "robots.0.y=0.1"], 1, "contradicts the floor plan at x -0.50 m"),
    ],
)
@pytest.mark.slow
def test_each_fault_is_named(really, order, said):
    assert said in examine(*really, order=order)[0]


def test_a_start_with_little_in_sight_draws_a_note():
    problem, note = examine(floor="world.arena=[-9, -1.5, 9, 9]")
    assert (problem, "in sight of a corner" in note) == ("", True)
