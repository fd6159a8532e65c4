"""What a robot makes of its own pose: at the start, and against its commands."""

import numpy as np
import pytest
from helpers import simulation_of

from benchmarks import false_alarms, faults
from benchmarks.contacts import tight_arena
from fish_school.control.origins import origin_for
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation


class Tampered(RobotSimulation):
    """One robot that drives straight on along +x, with `tamper` between it and its poses."""

    def __init__(self, *changes):
        solo = ["robots=[{x: 0, y: 0}]", "rule.name=cohesive"]
        super().__init__(load_scenario("school", [*solo, *changes]))
        self.tamper, self.motors_on, self.stopped = lambda pose: pose, True, False
        self.unready = False

    @property
    def estimated_poses(self):
        return self.tamper(super().estimated_poses)

    def after(self, seconds):
        for _ in range(round(seconds / 0.05)):
            self.sense()
            command = self.controller.step(self.time, self.stopped, self.unready)
            self.move(command.zero_unless(self.motors_on))
        return self.controller.state[0]

    def start(self):
        self.controller.clear_faults(self.time)
        self.stopped = False

    @property
    def x(self):
        return self.poses.position[0, 0].real


def shifted(by=0j, turned=0.0):
    return lambda pose: Pose(pose.position + by, pose.heading + turned)


@pytest.mark.parametrize("wrong", [shifted(turned=-0.6), shifted(0.08), shifted(2j, 3)])
def test_odometry_that_is_not_zero_holds_until_it_is_and_start_does_not_help(wrong):
    robot = Tampered()
    robot.tamper = wrong
    assert robot.after(1) == State.ODOMETRY_NOT_ZERO
    robot.start()
    assert robot.after(1) == State.ODOMETRY_NOT_ZERO
    assert robot.x == 0
    robot.tamper = shifted()
    assert robot.after(5) == State.SCHOOLING
    assert robot.x > 0.55


def test_a_robot_that_is_turned_between_bring_up_and_its_first_start_is_held():
    robot = Tampered()
    robot.stopped = True
    assert robot.after(1) == State.STOPPED
    robot.tamper = shifted(turned=0.3)
    robot.start()
    assert robot.after(1) == State.ODOMETRY_NOT_ZERO


@pytest.mark.parametrize(("by", "state"), [(0.01, State.SCHOOLING), (0.3, State.ODOMETRY_NOT_ZERO)])
def test_after_a_simulators_reset_a_late_command_may_have_moved_a_robot_a_little(by, state):
    robot = Tampered()
    robot.controller.estimator.check.allow_for_late_commands()
    robot.tamper = shifted(by, turned=np.radians(7))
    assert robot.after(1) == state


def test_under_motion_capture_a_robot_may_start_anywhere():
    robot = Tampered("base.pose_source=mocap")
    robot.tamper = shifted(3 + 4j)
    assert robot.after(3) == State.SCHOOLING


@pytest.mark.parametrize("degrees", [180, 90, -90, 45])
@pytest.mark.parametrize("lag", [0, 0.3])
def test_a_rigid_body_that_is_turned_round_stops_within_30_cm(degrees, lag):
    robot = Tampered("base.pose_source=mocap", f"base.command_lag={lag}")
    robot.tamper = shifted(turned=np.radians(degrees))
    assert robot.after(10) == State.MOVED_OTHERWISE
    assert 0.05 < robot.x < 0.3


@pytest.mark.parametrize("source", ["odometry", "amcl"])
def test_dead_motors_are_named_and_start_tries_them_again(source):
    robot = Tampered(f"base.pose_source={source}")
    robot.after(2)
    robot.motors_on = False
    assert robot.after(2.5) == State.NOT_MOVING
    robot.motors_on = True
    assert robot.after(5) == State.NOT_MOVING
    robot.start()
    assert robot.after(5) == State.SCHOOLING


def test_a_tracker_that_freezes_or_glitches_holds_only_until_it_recovers():
    robot = Tampered("base.pose_source=mocap")
    robot.after(2)
    frozen, x = robot.estimated_poses, robot.x
    robot.tamper = lambda _: frozen
    assert robot.after(10) == State.POSE_STALE
    assert robot.x - x < 0.1
    for glitch in (shifted(0.2j), shifted(turned=0.5)):
        robot.tamper = shifted()
        assert robot.after(2) == State.SCHOOLING
        robot.tamper = glitch
        assert robot.after(0.2) == State.POSE_JUMPED
    robot.tamper = shifted()
    assert robot.after(2) == State.SCHOOLING


@pytest.mark.parametrize(("stop_first", "then"), [(True, "SCHOOLING"), (False, "ODOMETRY_RESET")])
def test_start_accepts_a_reset_only_if_the_robot_was_stopped_for_it(stop_first, then):
    robot = Tampered()
    robot.after(8)
    robot.stopped = stop_first
    robot.after(1)
    robot.tamper = shifted(-robot.x)
    assert robot.after(1) == State.ODOMETRY_RESET
    robot.start()
    assert robot.after(1) == State[then]


@pytest.mark.parametrize("stop_first", [False, True])
def test_start_does_not_accept_a_driver_that_was_restarted_to_fix_dead_motors(stop_first):
    robot = Tampered()
    robot.after(8)
    robot.motors_on = False
    assert robot.after(3) == State.NOT_MOVING
    robot.stopped = stop_first
    robot.after(1)
    robot.tamper, robot.motors_on = shifted(-robot.x), True
    robot.after(1)
    robot.start()
    assert robot.after(1) == State.ODOMETRY_RESET


def test_odometry_that_is_reset_on_the_mark_must_read_zero_there_as_at_first():
    robot = Tampered()
    robot.after(2)
    robot.stopped = True
    robot.after(1)
    robot.tamper = shifted(-robot.x, turned=0.6)
    robot.after(1)
    robot.start()
    assert robot.after(1) == State.ODOMETRY_NOT_ZERO


def test_a_glitch_that_a_trackers_filter_smooths_away_holds_only_for_a_moment():
    robot = Tampered("base.pose_source=mocap")
    robot.after(2)
    for step in range(20):
        robot.tamper = shifted(0.15j * 0.5**step)
        assert robot.after(0.05) == State.POSE_JUMPED or step
    assert robot.after(1) == State.SCHOOLING


@pytest.mark.parametrize("source", ["odometry", "mocap"])
def test_a_gap_in_a_robots_own_poses_holds_it_no_longer_than_it_lasts(source):
    changes = [f"base={{pose_source: {source}, command_lag: 0.2}}", "duration=30"]
    simulation = simulation_of(*changes, seeds=range(20))
    controller, everyone = simulation.controller, np.ones(simulation.batch.is_peer.shape, bool)
    gap = np.repeat(np.linspace(0.3, 5, 20), 4)[:, None]
    while simulation.time < 30:
        arrived = everyone & (simulation.time % 8 < 8 - gap)
        poses = simulation.poses.at(simulation.batch.school_index)
        controller.receive_poses(simulation.time, poses, arrived)
        simulation.move(controller.step(simulation.time))
        assert controller.state.max() <= State.POSE_STALE


@pytest.mark.parametrize(("stopped", "then"), [(True, "SCHOOLING"), (False, "MOVED_OTHERWISE")])
def test_a_joystick_may_drive_a_stopped_robot_but_not_a_running_one(stopped, then):
    robot = Tampered()
    robot.after(2)
    robot.stopped = stopped
    for step in range(60):
        robot.tamper = shifted(-0.01 * step)
        robot.after(0.05)
    robot.stopped = False
    assert robot.after(2) == State[then]


def test_a_rigid_body_off_the_axle_and_a_localisers_corrections_raise_no_alarm():
    def off_axle(pose):
        return Pose(pose.position + 0.045 * direction(pose.heading + 1), pose.heading + 0.08)

    searching = Tampered("base.pose_source=mocap", "rule.name=bhooshan")
    searching.tamper = off_axle
    assert {searching.after(0.05) for _ in range(1200)} == {State.SCHOOLING}
    corrected, random = Tampered("base.pose_source=amcl"), np.random.default_rng(1)
    for _ in range(30):
        wrong = shifted(0.1 * np.exp(6j * random.random()), random.uniform(-0.15, 0.15))
        origin = origin_for(corrected.bodies.pose, wrong(corrected.bodies.pose))
        corrected.controller.estimator.corrections.receive(np.array([0]), origin, outdated=False)
        assert {corrected.after(0.05) for _ in range(20)} == {State.SCHOOLING}


@pytest.mark.parametrize("fault", faults.FAULTS)
@pytest.mark.parametrize(("source", "mode"), [("odometry", "quark"), ("mocap", "smooth")])
@pytest.mark.slow
def test_a_fault_that_the_source_reveals_stops_the_robot_before_any_contact(fault, source, mode):
    changes = [f"base.pose_source={source}", f"motion.mode={mode}", f"world={tight_arena(6)}"]
    found = faults.run(fault, [*faults.LAB, "robots=3", *changes], range(12), onset=(2, 6), after=8)
    if (fault, source) == ("carried", "odometry"):
        assert not found.noticed.any()
        assert found.touched.any()
    else:
        assert found.noticed.mean() > 0.8
        assert not found.touched.any()
        assert np.median(found.driven) < 0.3


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        ["motion.mode=quark", "rule.name=bhooshan"],
        ["motion.mode=smooth", "base.wheel_slip=0.08"],
        ["base.profile=create3", "motion.speed=0.3", "robots=3"],
        ["guard={pose_error: 0.005, heading_error_deg: 0}", "link={delay: 0.1}"],
    ],
)
def test_a_healthy_school_raises_no_alarm(changes):
    found = false_alarms.run([*false_alarms.HEALTHY, *changes, "duration=40"], range(10))
    assert (found.alarms, found.robot_hours > 0.3) == (0, True)
    assert found.waiting < 0.001


def test_the_checks_change_nothing_in_a_faultless_run():
    simulation = simulation_of("duration=20", seeds=range(5))
    for _ in simulation.run():
        own = simulation.controller.estimator.check
        assert np.abs(own.anomaly_detector.motion.residual).max() < 1e-9
        assert (own.uncertainty == 0.05).all()


@pytest.mark.parametrize("seconds", [0.5, 1, 4])
def test_a_base_that_brakes_better_than_its_settings_is_not_taken_to_have_stalled(seconds):
    about_turn = ["goal={x: -5, y: 0.1}", "base.acceleration=0.1"]
    robot = Tampered(*about_turn)
    robot.bodies = Tampered("base.acceleration=100", "base.turn_acceleration=100").bodies
    robot.after(seconds)
    assert np.any(robot.bodies.velocity)
    robot.unready = True  # as when it waits for a peer: it is still running, and being judged
    robot.after(3)
    assert robot.controller.estimator.check.fault[0] == NO_HOLD
