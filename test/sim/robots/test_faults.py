import numpy as np
import pytest
from helpers import final_measures, simulation_of

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.control.states import State
from fish_school.maths.geometry import Pose
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.bodies import Bodies
from fish_school.sim.robots.link import Link


def test_the_link_has_its_delay_loss_and_noise():
    scenario = load_scenario("school", ["link={delay: 0.2, loss: 0.3, position_noise: 0.02}"])
    link = Link(scenario, RobotBatch(scenario).random)
    sent = [Pose(np.zeros((4, 4), complex), np.full((4, 4), step)) for step in range(1000)]
    received, arrived = zip(*(link.carry(*each) for each in enumerate(sent)), strict=True)
    noise = np.array([pose.position for pose in received[4:]])
    assert not np.any(arrived[:4])
    assert received[500].heading[0, 0] == 496
    assert np.mean(arrived[4:]) == pytest.approx(0.7, abs=0.02)
    assert (noise.real.std(), noise.imag.std()) == pytest.approx((0.02, 0.02), rel=0.03)


@pytest.mark.parametrize(("robot", "waiting"), [("fish1", [1, 2, 3]), ("null", [0, 1, 2, 3])])
@pytest.mark.slow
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
@pytest.mark.slow
def test_wheel_slip_misleads_only_odometry(source, drifts):
    base = f"base={{wheel_slip: 0.02, pose_source: {source}}}"
    simulation = simulation_of(
        base, "guard.enabled=false", "guard.max_uncertainty=100", "duration=60", seeds=range(10)
    )
    truth = simulation.finish()
    assert (
        np.median(np.abs(truth.position - simulation.estimated_poses.position)) > 0.05
    ) == drifts


@pytest.mark.parametrize(
    ("base", "true_turn", "measured_turn"),
    [
        ("wheel_mismatch: 0.01", 0.375, 0),  # 6 m, times 1%, over a track of 0.16 m
        ("gyro_drift_deg: 3.7", 0, np.radians(3.7)),
        ("wheel_mismatch: 0.01, gyro_drift_deg: 0", 0.375, 0.375),
    ],
)
def test_a_minute_straight_ahead_with_unequal_wheels_or_a_gyro(base, true_turn, measured_turn):
    scenario = load_scenario("school", ["robots=[{x: 0, y: 0}]", f"base={{{base}}}"])
    bodies = Bodies(RobotBatch(scenario), scenario.dt)
    for _ in range(1200):
        bodies.step(Command(np.array([0.1]), np.zeros(1)))
    turns = bodies.pose.heading[0], bodies.odometry_pose.heading[0]
    assert turns == pytest.approx((true_turn, measured_turn), abs=0.001)
