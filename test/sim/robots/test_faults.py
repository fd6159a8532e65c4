import numpy as np
import pytest
from helpers import final_measures, simulation_of

from fish_school.control.batch import RobotBatch
from fish_school.control.states import State
from fish_school.maths.geometry import Pose
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.lidar import Lidars
from fish_school.sim.robots.link import Link


def test_the_link_has_its_delay_loss_and_noise():
    scenario = load_scenario("school", ["link={delay: 0.2, loss: 0.3, position_noise: 0.02}"])
    link = Link(scenario, RobotBatch(scenario).random)
    sent = [Pose(np.zeros((4, 4), complex), np.full((4, 4), step)) for step in range(1000)]
    heard, arrived = zip(*(link.carry(*each) for each in enumerate(sent)), strict=True)
    noise = np.array([pose.position for pose in heard[4:]])
    assert not np.any(arrived[:4])
    assert heard[500].heading[0, 0] == 496
    assert np.mean(arrived[4:]) == pytest.approx(0.7, abs=0.02)
    assert (noise.real.std(), noise.imag.std()) == pytest.approx((0.02, 0.02), rel=0.03)


@pytest.mark.parametrize(("robot", "waiting"), [("fish1", [1, 2, 3]), ("null", [0, 1, 2, 3])])
def test_the_school_waits_out_an_outage_and_forms_again(robot, waiting):
    outage = f"link.outages=[{{robot: {robot}, start: 40, duration: 10}}]"
    simulation = simulation_of(outage, "rule.attraction_radius=5", "duration=200")
    while simulation.time < 49.9:
        simulation.step()
    assert list(np.flatnonzero(simulation.controller.state == State.WAITING)) == waiting
    (end,) = final_measures(simulation)
    assert end["groups"] == 1
    assert end["polarisation_deg"] < 5


@pytest.mark.parametrize(("source", "drifts"), [("odometry", True), ("mocap", False)])
def test_wheel_slip_misleads_only_odometry(source, drifts):
    base = f"base={{wheel_slip: 0.02, pose_source: {source}}}"
    simulation = simulation_of(base, "duration=60", seeds=range(10))
    truth = simulation.finish()
    assert (
        np.median(np.abs(truth.position - simulation.estimated_poses.position)) > 0.05
    ) == drifts


def test_the_lidar_sees_walls_obstacles_and_peers():
    world = "world={arena: [-9, -1, 9, 2], obstacles: [{x: -1.2, y: 0, radius: 0.2}]}"
    robots = "robots=[{x: 0, y: 0, heading_deg: 90}, {x: 0, y: 1}]"
    scenario = load_scenario("school", [world, robots, "base={scan_topic: scan, lidar_x: 0}"])
    batch = RobotBatch(scenario)
    ranges = Lidars(scenario, batch).scan(batch.starts.at(slice(1)))
    assert ranges[0, ::90] == pytest.approx([0.876, 1.0, 1.0, np.inf])
