"""Which poses of a peer a robot accepts, given that peer's pose reports."""

import numpy as np
import pytest

from fish_school.common.pose_report import PoseReport
from fish_school.control.batch import RobotBatch
from fish_school.control.controller import Controller
from fish_school.control.sensing.reports import Reports, ReportSchedule, Trust
from fish_school.control.states import State
from fish_school.maths.geometry import Pose
from fish_school.scenario.loading import load_scenario

PEER = np.array([False, True])


class Listener:
    """Robot 0, which stands still, and a peer that starts 2 m ahead of it."""

    def __init__(self, *changes):
        scenario = load_scenario("school", ["robots=[{x: 0, y: 0}, {x: 2, y: 0}]", *changes])
        self.controller = Controller(scenario, RobotBatch(scenario, [0]))
        self.peers, self.now = self.controller.peers, 0.0
        self.stopped = False

    def receive(self, x, trust=None, claims=None, seconds=1.0, heading=0.0, uncertainty=0.05):
        """Let the peer send the pose `x`, unless that is None. Return whether it is accepted."""
        for _ in range(round(seconds / 0.05)):
            self.now += 0.05
            if trust is not None:
                report = Reports(trust, x if claims is None else claims, uncertainty, 0, np.nan)
                self.peers.reports.update(self.now, report, np.ones(2, bool))
            poses = Pose(np.array([0, x or 0], complex), np.array([0, heading]))
            self.controller.receive_poses(self.now, poses, np.array([True, x is not None]))
            self.controller.step(self.now, self.stopped, unready=True)
        return not self.peers.silent(self.now)[0, 1]

    def drive_peer_to(self, x, trust):
        for step in np.linspace(2, x, 100):
            assert self.receive(step, trust, seconds=0.05)


def test_a_peer_that_distrusts_its_pose_is_awaited_at_once_however_far_off():
    robot = Listener()
    assert robot.receive(2, Trust.SOUND)
    robot.receive(2, Trust.UNSOUND, seconds=0.05)
    assert robot.controller.holds.awaited[0, 1]
    assert not robot.receive(2, seconds=10), "its last report stands after its controller has gone"
    assert robot.receive(2, Trust.SOUND)
    assert not robot.controller.holds.awaited.any()


def test_a_peer_that_returns_elsewhere_needs_its_controllers_report_of_that_very_place():
    robot = Listener()
    robot.drive_peer_to(3, Trust.SOUND)
    robot.receive(None, seconds=10)
    assert not robot.receive(4)
    assert not robot.receive(4, Trust.SOUND, claims=3)
    assert robot.receive(4, Trust.SOUND)


def test_a_rebooted_peer_that_only_assumes_its_start_pose_is_disputed_until_dropped():
    robot = Listener()
    robot.drive_peer_to(3, Trust.SOUND)
    robot.receive(None, seconds=30)
    assert not robot.receive(2, Trust.ASSUMED)
    assert robot.peers.lost(robot.now)[0, 1]
    robot.receive(None)
    robot.peers.drop(robot.now, PEER)
    assert robot.receive(2, Trust.ASSUMED)


@pytest.mark.parametrize("stopped", [False, True])
def test_a_robot_without_a_controller_is_accepted_but_for_a_reset(stopped):
    robot = Listener()
    robot.stopped = stopped
    robot.drive_peer_to(3, trust=None)
    robot.receive(None, seconds=5)
    assert robot.receive(3.5)
    robot.receive(None, seconds=10)
    assert not robot.receive(2)
    robot.controller.clear_faults(robot.now)
    assert robot.receive(2) == stopped
    robot.peers.place_at_start(robot.now, PEER)
    assert robot.receive(2)


def test_a_restarted_robot_remembers_where_it_last_saw_a_peer_that_has_rebooted_since():
    robot = Listener()
    assert robot.receive(2)
    robot.peers.resume(0, np.array([0, 4], complex), np.zeros(2))
    assert not robot.receive(2, Trust.ASSUMED)
    assert robot.peers.lost(robot.now)[0, 1]


@pytest.mark.parametrize("first", [{"x": 2.5}, {"x": 2, "heading": 0.6}])
def test_a_peers_odometry_must_begin_at_zero_unless_it_is_confirmed_or_tracked(first):
    robot = Listener()
    assert not robot.receive(**first)
    robot.controller.clear_faults(robot.now)
    assert not robot.receive(**first)
    assert robot.receive(**first, trust=Trust.SOUND)
    assert Listener("base.pose_source=mocap").receive(**first)


@pytest.mark.parametrize(("uncertainty", "state"), [(0.01, State.SCHOOLING), (1.6, State.AVOIDING)])
def test_the_guard_allows_for_the_uncertainty_that_a_peer_reports(uncertainty, state):
    robot = Listener("rule.name=cohesive")
    robot.receive(2, Trust.SOUND, uncertainty=uncertainty)
    robot.controller.step(robot.now)
    assert robot.controller.state[0] == state
    assert robot.peers.reports.uncertainty[0, 1] == max(uncertainty, 0.05)


def test_a_report_survives_its_text_and_anything_else_is_no_report():
    report = PoseReport("a", "sound", 1, 2, 0.05, 3, 4, 0.5, 60, ("b",))
    text = str(report)
    assert PoseReport.parse(text) == PoseReport.parse(text.replace("{", '{"later":1,')) == report
    spoilt = [text.replace(*change) for change in [("0.05", "NaN"), ("sound", "fine"), ("x", "z")]]
    for other in ["", "stop", "[]", "3", "[" * 10**5, text.replace("60", "9" * 400), *spoilt]:
        assert PoseReport.parse(other) is None


def test_a_correction_is_reported_at_once_and_repeated_in_case_that_is_lost():
    scenario = load_scenario("school", ["robots=1", "base.pose_source=tf"])
    schedule, sent = ReportSchedule(RobotBatch(scenario), scenario.dt), []
    for step in range(50):
        origin, zero = np.array([0.25 * (step >= 24)], complex), np.zeros(1)
        report = Reports(zero + Trust.SOUND, origin, zero + 0.05, zero, np.nan, origin, zero)
        sent += [step] * int(schedule.due(step * 0.05, report, zero > 0, revision=step)[0])
    assert [step for step in sent if step > 20] == [24, 26, 28, 30, 32, 42]
