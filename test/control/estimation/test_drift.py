"""The uncertainty of a pose that only odometry carries, and how robots stop for it."""

import numpy as np
import pytest
from floors import save_map
from helpers import simulation_of

from benchmarks import drift
from fish_school.control.estimation.drift import odometry_range
from fish_school.control.sensing.scans import Scan
from fish_school.control.states import State
from fish_school.maths.geometry import Pose
from fish_school.scenario.loading import load_scenario

SOLO = ["robots=[{x: 0, y: 0}]", "rule.name=cohesive", "dt=0.1"]
SLIP = "base.wheel_slip=0.02"
ROW = np.array([0])


def drive(simulation, seconds, each_step=lambda: None):
    """Return the robot's state, how far it has come (m), and its uncertainty (m)."""
    for _ in range(round(seconds / 0.1)):
        each_step()
        simulation.step()
    controller = simulation.controller
    distance = abs(simulation.bodies.pose.position[0])
    return controller.state[0], distance, controller.estimator.uncertainty[0]


@pytest.mark.slow
@pytest.mark.parametrize("base", drift.CASES.values())
def test_drifting_robots_never_touch_and_are_as_right_as_they_claim(base):
    outcome = drift.run([f"base={{{base}}}", drift.ARENA, "duration=100"], range(10))
    assert not outcome.touched.any()
    assert 0.01 < outcome.overrun.max() < 1


@pytest.mark.parametrize(
    ("base", "least", "most"),
    [
        (SLIP, 2, 3),
        (f"base={{{drift.GYRO}}}", 5, 12),
        (f"base={{{drift.GYRO}, profile: turtlebot3_waffle}}", 5, 12),
        ("base={profile: create3, wheel_mismatch: 0.01}", 2, 5),
    ],
)
@pytest.mark.slow
def test_a_robot_stops_about_where_its_log_says_and_zero_lets_it_go_on(base, least, most):
    simulation = simulation_of(*SOLO, base)
    state, distance, uncertainty = drive(simulation, 1.1 * most / 0.127)
    assert (state, uncertainty) == (State.POSE_UNCERTAIN, pytest.approx(1.05, abs=0.1))
    assert least < distance < most
    assert distance == pytest.approx(odometry_range(simulation.scenario, 0), rel=0.25)
    simulation.controller.clear_faults(simulation.time)
    assert drive(simulation, 1)[0] == State.POSE_UNCERTAIN, "a start does not clear it"
    simulation.controller.estimator.place_at_start(np.ones(1, bool))
    assert drive(simulation, 1)[0] == State.SCHOOLING


def test_the_growth_is_the_profiles_and_can_be_set():
    def reach(*changes):
        return odometry_range(load_scenario("school", changes), 0)

    assert reach() > 3 * reach("base.heading_source=wheels")
    assert reach("base.gyro_bias_deg=20") < reach() < reach("guard.max_uncertainty=2")
    assert reach("base.profile=create3") < reach("base={profile: create3, wheel_tolerance: 0.001}")


@pytest.mark.parametrize(
    "base",
    ["{}", "{wheel_slip: 0.02, odometry_frame: world}", "{wheel_slip: 0.02, pose_source: mocap}"],
)
def test_faultless_wheels_and_poses_in_the_shared_frame_stay_certain(base):
    state, distance, uncertainty = drive(simulation_of(*SOLO, f"base={base}"), 40)
    assert (state, uncertainty) == (State.SCHOOLING, 0.05)
    assert distance > 4


@pytest.mark.parametrize("source", ["tf", "amcl"])
def test_a_localiser_keeps_a_robot_certain_until_it_dies(source):
    simulation = simulation_of(*SOLO, SLIP, f"base.pose_source={source}")
    state, located_at, uncertainty = drive(simulation, 40)
    assert (state, located_at > 4, uncertainty < 0.2) == (State.SCHOOLING, True, True)
    simulation.outside_localisers.running[:] = False
    state, distance, _ = drive(simulation, 40)
    assert state == State.POSE_UNCERTAIN
    assert 1.5 < distance - located_at < 3
    simulation.outside_localisers.running[:] = True
    assert drive(simulation, 2)[0] == State.SCHOOLING


@pytest.mark.parametrize(
    ("jitter", "outdated"),
    [(0, False), (0.001, False), (0.05, True)],
    ids=["resent", "extrapolated", "old"],
)
def test_a_transform_with_no_measurement_behind_it_corrects_nothing(jitter, outdated):
    simulation, random = simulation_of(*SOLO, SLIP, "base.pose_source=tf"), np.random.default_rng(1)
    simulation.outside_localisers.running[:] = False

    def send():
        origin = Pose(*random.uniform(-jitter, jitter, (2, 1)))
        simulation.controller.estimator.corrections.receive(ROW, origin, outdated)

    state, distance, _ = drive(simulation, 40, send)
    assert (state, 2 < distance < 3) == (State.POSE_UNCERTAIN, True)


def test_a_lidar_that_comes_late_and_sees_nothing_leaves_the_drift(tmp_path):
    hall = save_map(tmp_path, np.pad(np.zeros((300, 300), int), 1, constant_values=100))
    simulation = simulation_of("robots=[{x: 5, y: 7}]", *SOLO[1:], SLIP, f"world.map={hall}")
    controller = simulation.controller
    before = drive(simulation, 30)
    nothing = Scan(np.radians(np.arange(360)), np.full((1, 360), np.inf), (0.12, 3.5), 0.2)
    controller.use_lidars(np.ones(1, bool))
    after = drive(simulation, 2, lambda: controller.receive_scans(simulation.time, ROW, nothing))
    assert controller.estimator.localiser.serves[0]
    assert before[0] == after[0] == State.POSE_UNCERTAIN
    assert after[2] > 1


@pytest.mark.parametrize(("driven_for", "gives_up"), [(4.5, False), (15, True)])
def test_a_blocked_robot_blames_its_localiser_only_after_a_long_distance(driven_for, gives_up):
    simulation = simulation_of(*SOLO, SLIP, "base.pose_source=tf")
    estimator = simulation.controller.estimator
    drive(simulation, 1)
    simulation.outside_localisers.running[:] = False
    drive(simulation, driven_for)
    assert estimator.drift[0] > 0.05
    estimator.note_blocked(np.ones(1, bool))
    assert (drive(simulation, 1)[0] == State.POSE_UNCERTAIN) == gives_up
