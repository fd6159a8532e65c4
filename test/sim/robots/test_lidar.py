import numpy as np
import pytest

from fish_school.control.batch import RobotBatch
from fish_school.maths.geometry import Pose
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.lidar import Lidars

EXACT = "base={scan_topic: scan, lidar_noise: 0, lidar_dropout: 0}"


def lidars_of(*changes):
    scenario = load_scenario("school", changes)
    batch = RobotBatch(scenario)
    return Lidars(scenario, batch), batch.starts.at(slice(1))


def test_it_sees_walls_obstacles_and_the_turret_of_a_peer():
    world = "world={arena: [-9, -1, 9, 2], obstacles: [{x: -1.2, y: 0, radius: 0.2}]}"
    robots = "robots=[{x: 0, y: 0.032, heading_deg: 90}, {x: 0.032, y: 1}]"
    lidars, starts = lidars_of(world, robots, EXACT)
    assert lidars.scan(0, starts).ranges[0, ::90] == pytest.approx([0.969, 1.0, 1.0, np.inf])


@pytest.mark.parametrize(
    ("own", "peer", "distance", "beams"),
    [
        ("turtlebot3_burger", "turtlebot3_burger", 1.2, 3),
        ("turtlebot3_burger", "turtlebot3_burger", 3.4, 1),
        ("turtlebot3_burger", "turtlebot3_waffle", 1.2, 0),
        ("turtlebot3_burger", "create3", 1.2, 0),
        ("turtlebot3_waffle", "turtlebot3_burger", 1.2, 7),
        ("turtlebot4", "turtlebot4", 1.2, 3),
    ],
)
def test_how_many_beams_meet_a_peer(own, peer, distance, beams):
    robots = [
        f"{{x: {x}, y: 0, base: {{profile: {make}}}}}" for x, make in [(0, own), (distance, peer)]
    ]
    lidars, starts = lidars_of(f"robots=[{', '.join(robots)}]", EXACT)
    assert np.isfinite(lidars.scan(0, starts).ranges[0]).sum() == beams


def test_noise_grows_with_range_and_some_beams_are_lost():
    room = "world.arena=[-0.532, -3, 2.968, 3]", "robots=[{x: 0, y: 0}]", "base.scan_topic=scan"
    lidars, starts = lidars_of(*room)
    ranges = np.array([lidars.scan(4 * count, starts).ranges[0, ::180] for count in range(2000)])
    assert np.isinf(ranges).mean() == pytest.approx(0.05, abs=0.01)
    ranges = np.ma.masked_invalid(ranges)
    assert list(ranges.mean(axis=0)) == pytest.approx([3, 0.5], abs=0.003)
    assert list(ranges.std(axis=0)) == pytest.approx([0.03, 0.01], rel=0.1)


def test_a_robot_turns_on_during_a_scan():
    world = "world.obstacles=[{x: -2, y: 0, radius: 0.03}]"
    lidars, _ = lidars_of(world, "robots=[{x: 0, y: 0}]", EXACT, "base.lidar_x=0")
    for step in range(9):  # at 100 deg/s, to face along x at the end
        pose = Pose(np.zeros((1, 1), complex), np.radians([[5.0 * (step - 8)]]))
        scan = lidars.scan(step, pose)
    # Beam 191 left 0.106 s before the end, when the robot faced 10.6 deg to the right.
    assert list(np.flatnonzero(np.isfinite(scan.ranges[0]))) == [190, 191]
