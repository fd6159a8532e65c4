"""Steering by the peers' pose reports alone: `base.pose_sharing: reports`."""

import numpy as np
import pytest
from helpers import simulation_of

from benchmarks import cohesion, contacts
from fish_school.common.pose_report import PoseReport
from fish_school.control.batch import RobotBatch
from fish_school.control.controller import Controller
from fish_school.control.sensing.reports import Reports, ReportSchedule
from fish_school.control.states import State
from fish_school.maths.geometry import Pose
from fish_school.scenario.loading import load_scenario

REPORTS = "base.pose_sharing=reports"
PAIR = [REPORTS, "robots=[{x: 0, y: 0}, {x: 0, y: 0.9}]", "rule.name=cohesive"]


def spoil_second_robot(simulation, position=None):
    """From now on its own source gives this position, or nothing."""
    update = simulation.controller.receive_poses

    def spoilt(now, poses, arrived):
        poses = Pose(poses.position.copy(), poses.heading)
        poses.position[:, 1], arrived[:, 1] = position or 0, position is not None
        update(now, poses, arrived)

    simulation.controller.receive_poses = spoilt


def run_for(simulation, seconds):
    for _ in range(round(seconds / simulation.scenario.dt)):
        simulation.step()


@pytest.mark.parametrize(("delay", "loss"), [(0, 0), (0.2, 0.3)])
def test_a_reported_pose_is_as_old_as_the_guard_takes_it_to_be_but_for_the_delay(delay, loss):
    simulation = simulation_of(*PAIR, f"link={{delay: {delay}, loss: {loss}}}")
    peers, track, ages = simulation.controller.peers, [], []
    for step in range(300):
        if step == 200:  # its last pose grows old on the robot itself, and is still reported
            spoil_second_robot(simulation)
        track.append(simulation.poses.position[0, 1])
        simulation.sense()
        if np.isfinite(age := peers.age(simulation.time)[0, 1]):
            assert peers.poses.position[0, 1] == track[step - round((age + delay) / 0.05)]
            ages.append(age)
        simulation.move(simulation.controller.step(simulation.time))
    assert abs(track[200] - track[0]) > 0.8
    assert min(ages) == pytest.approx(0.05)
    assert ages[-1] == pytest.approx(5 - delay, abs=0.45)


def test_only_the_robots_that_have_the_setting_are_known_by_their_reports():
    robots = "robots=[{x: 0, y: 0, base: {pose_sharing: reports}}, {x: 0, y: 1}, {x: 0, y: 2}]"
    simulation, ages = simulation_of(robots), []
    for _ in range(20):
        simulation.sense()
        ages.append(simulation.controller.peers.age(simulation.time))
        simulation.move(simulation.controller.step(simulation.time))
    assert np.max(ages[1:], axis=0) == pytest.approx(np.array([[0, 0, 0], *[[0.2, 0, 0]] * 2]))


def test_the_links_noise_reaches_a_reported_pose():
    simulation, errors = simulation_of(*PAIR, "link.position_noise=0.02"), []
    for _ in range(400):
        simulation.sense()
        errors.append(simulation.controller.peers.poses.position[0, 1] - 0.9j)
        simulation.move(simulation.controller.step(simulation.time, stopped=True))
    assert np.std(np.real(errors)) == pytest.approx(0.02, rel=0.2)


@pytest.mark.parametrize("position", [None, 5, np.nan])
def test_a_robot_cannot_be_dropped_while_its_controller_runs_whatever_its_pose(position):
    simulation = simulation_of(*PAIR, "link.outages=[{start: 10, duration: 99, robot: fish2}]")
    run_for(simulation, 3)
    spoil_second_robot(simulation, position)
    for waits in (True, False):  # and then it is switched off
        run_for(simulation, 5)
        simulation.controller.peers.drop(simulation.time, np.array([False, True]))
        run_for(simulation, 1)
        assert (simulation.controller.state[0] == State.WAITING) == waits


@pytest.mark.parametrize("position", [None, np.nan])
def test_a_robot_that_joins_without_a_pose_is_waited_for(position):
    simulation = simulation_of(REPORTS, "robots=[{x: 0, y: 0}, {x: 0, y: 3, joins_later: true}]")
    spoil_second_robot(simulation, position)
    run_for(simulation, 1)
    assert simulation.controller.state[0] == State.WAITING


def test_so_is_one_that_was_started_without_the_setting():
    scenario = load_scenario(
        "school", [REPORTS, "robots=[{x: 0, y: 0}, {x: 0, y: 3, joins_later: true}]"]
    )
    batch = RobotBatch(scenario, [0])
    controller, both = Controller(scenario, batch), np.ones(2, bool)
    controller.peers.reports.update(0, Reports(0, 3j, 0.05, 0, age=np.nan), both)
    controller.receive_poses(0, batch.starts, both)
    controller.step(0)
    assert controller.state[0] == State.WAITING


@pytest.mark.parametrize("rule", contacts.RULES.values())
@pytest.mark.slow
def test_no_contact_in_a_tight_arena_over_a_faulty_link(rule):
    scene = ["robots=8", f"world={contacts.tight_arena(8)}", f"link={contacts.LINKS['faulty']}"]
    scene += ["duration=40", "motion.look_ahead=0", f"rule.name={rule}"]
    outcome = contacts.run([*scene, REPORTS], range(10))
    assert min(outcome.robot_gap.min(), outcome.world_gap.min()) > 0
    assert outcome.moving.min() > 0.15


def test_a_school_forms_over_a_faulty_link():
    changes = [REPORTS, "robots=8", "rule.name=cohesive", f"link={cohesion.LINKS['faulty']}"]
    formed_at, speed, _ = cohesion.formation(changes, range(1001, 1011))
    assert formed_at.max() < 60
    assert speed.min() > 0.8


@pytest.mark.parametrize("mode", ["quark", "smooth"])
@pytest.mark.slow
def test_the_wait_for_a_report_sends_a_dense_school_on_hardly_more_detours(mode):
    def share_on_detours(*changes):
        scene = ["robots=20", "rule.name=cohesive", f"motion.mode={mode}", "duration=15"]
        scene += [f"link={cohesion.LINKS['faulty']}", *changes]
        simulation = simulation_of(*scene, seeds=range(8))
        return np.mean([simulation.controller.state == State.AVOIDING for _ in simulation.run()])

    assert share_on_detours(REPORTS) < share_on_detours() + 0.005


def test_a_robot_reports_five_times_a_second_and_ten_times_in_a_turn_and_just_after():
    scenario = load_scenario("school", [REPORTS, "robots=1"])
    schedule, sent = ReportSchedule(RobotBatch(scenario), scenario.dt), []
    zero = np.zeros(1)
    for step in range(45):
        heading = zero + np.pi - 0.001 if step % 2 else zero - np.pi  # no turn
        report = Reports(zero, zero, zero, heading + 0.1 * (step >= 23), zero, zero, zero)
        sent += [step] * int(schedule.due(step * 0.0501, report, zero > 0, revision=0)[0])
    assert [step for step in sent if step > 10] == [12, 16, 20, 23, 25, 27, 29, 31, 35, 39, 43]


@pytest.mark.parametrize(("outage", "falls_silent"), [(0.4, False), (0.8, True)])
def test_a_lost_report_or_two_are_no_silence(outage, falls_silent):
    simulation = simulation_of(*PAIR, f"link.outages=[{{start: 3.01, duration: {outage}}}]")
    run_for(simulation, 1)
    silent = False
    for _ in range(80):
        simulation.step()
        silent |= simulation.controller.peers.silent(simulation.time - 0.05).any()
    assert silent == falls_silent


def test_a_report_with_a_pose_is_a_short_list_and_needs_a_true_age():
    report = PoseReport("a", "sound", 1.0, 2.0, 0.05, 3.0, 4.0, 1 / 3, 60.0, ("b",), -1.5, 0.125)
    text = str(report := report._replace(digest="ab"))
    assert text == '["a","sound",1.0,2.0,0.05,3.0,4.0,0.333333,60.0,["b"],-1.5,0.125,"ab"]'
    assert PoseReport.parse(text.replace(',"ab"', "")).age == 0.125, "as in a released bag"
    assert PoseReport.parse(text) == report._replace(origin_heading=0.333333)
    assert PoseReport.parse(text[:-1] + ',"later"]') == PoseReport.parse(text)
    changes = [("0.125", each) for each in ("-1", "NaN", "null", "[]")]
    for change in [*changes, ("-1.5", "Infinity"), (",0.125", ""), ("1.0,", "")]:
        assert PoseReport.parse(text.replace(*change)) is None
