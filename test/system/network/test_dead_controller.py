"""A controller that is killed or frozen, with the middleware's threads, beside its base.

DDS has its default settings, as on a robot. So this needs a network of its own.
"""

import math
import signal
import time

import psutil
import pytest
from helpers import FISH_SCHOOL
from lab import SHORT_WAIT
from probe import Truth, node_command
from simulated_floor import Floor

# isort: split
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from benchmarks.stopping import ENDINGS, StubbornBase, trial
from fish_school.common.pose_report import PoseReport
from fish_school.ros.common.messages import seconds
from fish_school.ros.common.topics import QUEUED

COHESIVE = "autostart: true\nrule: {name: cohesive}\n"


@pytest.fixture
def subnet(subnet, monkeypatch):
    monkeypatch.delenv("FASTDDS_BUILTIN_TRANSPORTS")


@pytest.fixture
def probe(hub):
    return hub


@pytest.mark.parametrize("ending", [each for each in ENDINGS if "SIGKILL" in each])
def test_a_killed_controller_leaves_the_base_stopped(hub, ending):
    assert 0 < trial(StubbornBase(hub.node), ending) < 1


def shares_memory(process):
    return any(each.path.startswith("/dev/shm/fast") for each in process.memory_maps())


def test_a_frozen_controller_has_its_base_stopped_and_reports_it(hub, start, lab):
    lab = lab("rule: {name: cohesive}")
    controller = start(*node_command("controller", scenario=lab.scenario, robot="a"))
    lab.statuses.until("a", "stopped")
    controller.send_signal(signal.SIGSTOP)
    try:
        lab.wait(1)
    finally:
        controller.send_signal(signal.SIGCONT)
    assert "not responding" not in controller.output, "nothing has moved yet"

    lab.spawn("start")
    lab.until_driven(lab.a, 0.1)
    hub.until(lambda: lab.a.told_to_move, "a command")
    controller.send_signal(signal.SIGSTOP)
    hung_at = time.monotonic()
    try:
        hub.until(lambda: not lab.a.told_to_move, "the watchdog")
        assert time.monotonic() - hung_at < 0.05 + 0.4
        lab.wait(0.2)
    finally:
        controller.send_signal(signal.SIGCONT)
    hub.until(lambda: lab.statuses["a"]["late_commands"] != "0", "the report")
    assert "guard.latency" in controller.output
    assert "not responding" in controller.output
    (watchdog,) = controller.family()
    assert shares_memory(psutil.Process()), "the base"
    assert not any(map(shares_memory, [psutil.Process(controller.pid), watchdog]))


def test_a_restarted_controller_keeps_its_place_but_a_rebooted_robot_does_not(lab):
    lab = lab(COHESIVE)
    lab.b.wheel_heading = 2.0
    lab.spawn("run", ..., "--robot", "a")
    launcher = lab.spawn("run", ..., "--robot", "b")
    lab.statuses.until("b", "odometry_not_zero")
    lab.say("zero", ...)
    lab.until_driven(lab.b, 0.3)
    launcher.controller().kill()
    lab.probe.finish(launcher)

    launcher = lab.spawn("run", ..., "--robot", "b")
    lab.assert_still(lab.b)
    lab.until_driven(lab.b, 0.3)
    assert lab.statuses["a"]["peers_heard"] == "b"
    assert abs(lab.b.heading) < math.pi / 2, "it follows a, so it knows which way it faces"

    launcher.terminate()
    lab.probe.finish(launcher)
    lab.b.switch_off()
    lab.statuses.until("a", "waiting")
    lab.b.wheel_position, lab.b.wheel_heading, driven = 0j, 0.0, lab.b.driven
    lab.b.switch_on()
    lab.spawn("run", ..., "--robot", "b")
    lab.statuses.until("b", "pose_jumped")
    lab.assert_still(lab.a)
    assert lab.b.driven == driven


def test_no_robot_listens_to_anothers_odometry_and_each_needs_the_others_controller(lab):
    lab = lab(COHESIVE + "base: {pose_sharing: reports}")
    lab.b.wheel_position, lab.b.wheel_heading = 1 + 2j, 2.0
    texts = lab.probe.listen(String, "/fish_school/pose_reports", QUEUED)
    lab.spawn("run", ..., "--robot", "a")
    launcher = lab.spawn("run", ..., "--robot", "b")
    lab.statuses.until("b", "odometry_not_zero")
    lab.statuses.until("a", "waiting")
    lab.say("zero", ...)
    lab.until_driven(lab.a, 0.3)
    assert abs(lab.b.position - lab.a.position) == pytest.approx(0.9, abs=0.1)
    listeners = lab.probe.node.get_subscriptions_info_by_topic("/b/odom")
    assert [each.node_namespace for each in listeners] == ["/b"]
    reports = [PoseReport.parse(each.data) for each in lab.probe.more(texts, 20)]
    *_, of_b = (each for each in reports if each.robot == "b")
    assert complex(of_b.x, of_b.y) == pytest.approx(lab.b.position, abs=0.1)
    assert sorted(each.age for each in reports)[10] >= 0.05, "it waited for a control step"

    launcher.controller().kill()
    lab.probe.finish(launcher)
    assert "no pose from the controller of b" in lab.statuses.until("a", "waiting")["reason"]
    lab.spawn("run", ..., "--robot", "b")
    lab.until_driven(lab.a, 0.1)
    lab.until_driven(lab.b, 0.1)


def test_a_controller_that_is_restarted_in_mid_run_keeps_its_place(start, probe, scenario_file):
    floor = Floor(start, probe, scenario_file)
    first, _ = floor.controller("a"), floor.controller("b")
    floor.until_driven(0.8)
    first.kill()
    probe.finish(first)
    second = floor.controller("a")
    probe.until(lambda: "restarted in mid-run" in second.output, "it to resume")
    floor.until_driven(0.2)
    assert floor.error_of_a() < 0.03


def test_a_robot_that_was_away_does_not_revive_its_old_orders(lab):
    lab = lab()
    a, b = (lab.spawn("run", ..., f"--robot={name}") for name in "ab")
    lab.until_all_report(state="stopped")
    assert [lab.say("shape", name)[0] for name in ("line", "ring")] == [0, 0]
    for process in b.family():
        process.suspend()
    try:
        a.end()
        lab.statuses.until("a", "ended")
        lab.spawn("run", ..., "--robot=a")
        lab.statuses.until("a", "stopped")
        assert "a: confirmed" in lab.say("shape", "wedge", SHORT_WAIT)[1]
    finally:
        for process in b.family():
            process.resume()
    lab.until_all_report(shape="wedge")
    lab.wait(1)
    assert [lab.statuses[name]["shape"] for name in "ab"] == ["wedge"] * 2


def test_a_controller_that_hangs_does_not_hold_up_the_clock(start, probe):
    ticks, truth = probe.listen(Clock, "/clock"), Truth(probe, ["fish1"])
    launcher = start(*FISH_SCHOOL, "run", "--robots=1")
    home = truth.poses.position[0]
    probe.until(lambda: abs(truth.poses.position[0] - home) > 0.02, "the robot to drive")
    controller = launcher.controller()
    controller.send_signal(signal.SIGSTOP)
    try:
        hung_at = seconds(probe.more(ticks, 1)[-1].clock)
        probe.until(lambda: seconds(ticks[-1].clock) > hung_at + 2, "40 ticks", timeout=10)
    finally:
        controller.send_signal(signal.SIGCONT)
