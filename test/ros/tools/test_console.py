"""Start, stop, drop and the heartbeat, with the test playing two parked bases."""

import signal

import pytest
from helpers import FISH_SCHOOL
from probe import Statuses, odometry

# isort: split
from geometry_msgs.msg import PoseStamped, Twist

PAIR = "robots: [{name: a, x: 0, y: 0}, {name: b, x: 0, y: 0.9}]\n"


class ExperimentContext:
    def __init__(self, start, probe, scenario):
        self._start, self.probe, self._scenario = start, probe, scenario
        self.odometry = {name: odometry() for name in "ab"}
        self.timers = {name: probe.repeat(f"/{name}/odom", self.odometry[name]) for name in "ab"}
        self.commands = {name: probe.listen(Twist, f"/{name}/cmd_vel") for name in "ab"}
        self.statuses = Statuses(probe)

    def spawn(self, *words):
        return self._start(*FISH_SCHOOL, *(self._scenario if w is ... else w for w in words))

    def say(self, *words):
        child = self.spawn(*words)
        return self.probe.finish(child), child.output

    def until_moving(self, name):
        commands = self.commands[name]
        commands.clear()
        self.probe.until(lambda: commands and commands[-1] != Twist(), f"{name} to move")

    def assert_still(self, name):
        assert self.probe.more(self.commands[name], 12)[2:] == [Twist()] * 10


@pytest.fixture
def lab(start, probe, scenario_file):
    return lambda text="": ExperimentContext(start, probe, scenario_file(PAIR + text))


def test_robots_wait_for_start_and_stop_holds(lab):
    lab = lab()
    lab.spawn("run", ..., "--sim", "none")
    for name in "ab":
        assert "fish-school start" in lab.statuses.until(name, "stopped")["reason"]
        lab.assert_still(name)
    assert lab.say("start", ...)[0] == 0
    lab.until_moving("a")
    assert lab.statuses.until("b", "schooling")["peers_heard"] == "a"

    code, output = lab.say("stop")
    assert code == 0
    for name in "ab":
        assert f"{name}: confirmed stop" in output
        lab.assert_still(name)


def test_stop_names_a_robot_that_did_not_confirm_and_needs_no_valid_scenario(lab):
    lab = lab("autostart: true")
    launcher = lab.spawn("run", ..., "--robot", "a")
    lab.until_moving("a")
    assert len(launcher.family()) == 2, "one controller and its watchdog"
    code, output = lab.say("stop", "lost.yaml", "--timeout", 6)
    assert code == 2
    assert "a: confirmed stop" in output
    assert "b: NO ANSWER" in output
    lab.assert_still("a")


def test_a_silent_peer_is_awaited_dropped_and_welcomed_back(lab):
    lab = lab("autostart: true")
    lab.spawn("run", ..., "--robot", "a")
    lab.until_moving("a")
    code, output = lab.say("drop", "b")
    assert (code, "b is still heard (by a)" in output) == (2, True)

    lab.timers["b"].cancel()
    assert "no believable pose from b" in lab.statuses.until("a", "waiting")["reason"]
    lab.assert_still("a")
    assert lab.say("drop", "b")[0] == 0
    lab.until_moving("a")
    assert lab.statuses.until("a", "schooling")["peers_dropped"] == "b"
    lab.timers["b"].reset()
    lab.probe.until(lambda: lab.statuses["a"]["peers_heard"] == "b", "b to rejoin")
    assert lab.statuses["a"]["peers_dropped"] == ""


def test_a_robot_says_why_it_doubts_its_pose_whatever_the_stamps_say(lab):
    lab = lab("autostart: true")
    lab.odometry["a"].header.stamp.sec = 2_000_000_000
    lab.spawn("run", ..., "--robot", "a")
    lab.until_moving("a")
    position = lab.odometry["a"].pose.pose.position
    for x, state in [(float("nan"), "pose_not_finite"), (-5.0, "pose_jumped")]:
        position.x = x
        assert "/a/odom" in lab.statuses.until("a", state)["reason"]
        lab.assert_still("a")
    lab.say("start", "--timeout", 6)
    lab.until_moving("a")
    lab.timers["a"].cancel()
    lab.statuses.until("a", "pose_stale")
    lab.assert_still("a")


def test_the_school_stops_when_the_operator_vanishes(lab):
    lab = lab("guard: {heartbeat_timeout: 2}")
    lab.spawn("run", ..., "--sim", "none")
    lab.statuses.until("a", "stopped")
    operator = lab.spawn("start")
    lab.until_moving("a")
    lab.probe.more(lab.commands["a"], 60)
    assert lab.statuses["a"]["state"] != "stopped"
    operator.send_signal(signal.SIGKILL)
    assert "heartbeat" in lab.statuses.until("a", "stopped")["reason"]
    lab.assert_still("a")


def test_a_simulator_started_beside_real_bases_does_not_drive_them(lab):
    lab = lab()
    lab.spawn("run", ...)
    lab.probe.until(lambda: "several publishers" in str(lab.statuses.get("a")), "the reason")
    lab.assert_still("a")


def test_a_mocap_pose_that_freezes_under_a_driving_robot_is_stale(lab):
    lab, pose = lab("base: {pose_source: mocap}"), PoseStamped()
    lab.probe.repeat("/vrpn_mocap/a/pose", PoseStamped())
    pose.pose.position.y = 0.9
    lab.probe.repeat("/vrpn_mocap/b/pose", pose)
    lab.spawn("run", ..., "--robot", "a")
    lab.probe.until(lambda: lab.statuses.get("a", {}).get("peers_heard") == "b", "a to hear b")
    lab.statuses.until("a", "stopped")
    lab.spawn("start")
    assert "frozen" in lab.statuses.until("a", "pose_stale")["reason"]
    lab.assert_still("a")
