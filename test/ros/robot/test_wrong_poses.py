"""Real controllers, with bases whose poses are wrong in the ways that labs meet."""

import json
import math
import os

import pytest
from lab import SHORT_WAIT, Base
from probe import odometry

# isort: split
from std_msgs.msg import String

from fish_school import load_run

pytestmark = pytest.mark.slow
COHESIVE = "autostart: true\nrule: {name: cohesive}\n"


def test_odometry_that_is_not_zero_holds_the_school_until_zero_and_a_bag_knows(lab, tmp_path):
    pytest.importorskip("rosbags")
    lab = lab(COHESIVE)
    lab.a.wheel_position, lab.a.wheel_heading = 1 + 2j, math.radians(-35)
    school = lab.spawn("run", ..., "--sim", "none", "--record", tmp_path / "bag")
    reason = lab.statuses.until("a", "odometry_not_zero")["reason"]
    assert "x 1.00 m, y 2.00 m, -35 deg" in reason
    assert "fish-school zero" in reason
    assert "a cannot confirm" in lab.statuses.until("b", "waiting")["reason"]
    assert lab.a.driven == lab.b.driven == 0

    code, output = lab.say("zero", ...)
    assert (code, "a: confirmed zero" in output) == (0, True)
    lab.until_driven(lab.a, 0.3)
    code, output = lab.say("zero")
    assert (code, "is under way" in output) == (2, True)
    assert abs(lab.b.position - lab.a.position) == pytest.approx(0.9, abs=0.1)
    school.terminate()
    lab.probe.finish(school)
    run = load_run(tmp_path / "bag")
    assert run.x[-1] + 1j * run.y[-1] == pytest.approx([lab.a.position, lab.b.position], abs=0.15)


def test_a_parked_robot_without_a_controller_can_be_zeroed_and_schooled_round(lab):
    lab = lab(COHESIVE)
    lab.b.wheel_position = 3
    lab.spawn("run", ..., "--robot", "a")
    lab.probe.until(lambda: "odometry of b is not zero" in str(lab.statuses), "the reason")
    code, output = lab.say("zero", "--robot", "b", SHORT_WAIT)
    assert (code, "b: has no controller" in output) == (0, True)
    lab.until_driven(lab.a, 0.1)


def test_a_zero_that_comes_before_the_odometry_is_not_confirmed(lab, probe):
    lab = lab()
    lab.a.timer.cancel()
    lab.launch()
    probe.until(lambda: {"a", "b"} <= lab.statuses.keys(), "the controllers")
    probe.node.create_subscription(
        String, "/fish_school/orders", lambda order: "zero" in order.data and lab.a.timer.reset(), 9
    )
    code, output = lab.say("zero", ...)
    assert (code, "a: NOT ZEROED" in output) == (1, True)


def test_a_driver_that_restarts_at_zero_holds_both_robots_until_zero(lab):
    lab = lab(COHESIVE)
    lab.launch()
    lab.until_driven(lab.a)
    lab.until_driven(lab.b, 0.3)
    lab.b.switch_off()
    lab.statuses.until("a", "waiting")
    lab.b.wheel_position, lab.b.wheel_heading = 0j, 0.0
    lab.b.switch_on()
    assert "zero --robot b" in lab.statuses.until("b", "pose_jumped")["reason"]
    lab.say("start")
    for base in (lab.a, lab.b):
        lab.assert_still(base)
    assert (lab.statuses["a"]["state"], lab.statuses["b"]["state"]) == ("waiting", "pose_jumped")

    lab.b.position, lab.b.heading = 0.9j, 0.0
    assert lab.say("zero")[0] == 2, "a waits in mid-floor, and knows it"
    assert lab.say("zero", "--robot", "b")[0] == 0
    lab.until_driven(lab.a)
    lab.until_driven(lab.b)


def test_odometry_left_from_a_finished_run_is_not_taken_for_a_restart(lab):
    lab = lab(COHESIVE)
    school = lab.launch()
    lab.until_driven(lab.a, 0.2)
    lab.say("stop")
    school.terminate()
    lab.probe.finish(school)
    lab.a.position, lab.b.position, driven = 0j, 0.9j, lab.a.driven  # carried back
    lab.launch()
    lab.statuses.until("a", "odometry_not_zero")
    lab.assert_still(lab.a)
    assert lab.a.driven == driven


def test_a_disk_that_hangs_holds_up_no_robot_and_gets_the_last_place(lab, tmp_path):
    lab = lab(COHESIVE)
    school = lab.launch()
    lab.until_driven(lab.a, 0.1)
    folder = tmp_path / "ros_home" / "fish_school"
    lab.probe.until(lambda: list(folder.glob("*.a.odom.json")), "a saved place")
    (place,) = folder.glob("*.a.odom.json")
    # A write to a pipe hangs until somebody reads it.
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    goal = lab.a.driven + 0.6  # several saving periods

    def has_driven_with_the_pipe_for_its_file():
        if not place.is_fifo():  # a write that was under way may put the file back
            os.link(pipe, tmp_path / "link")
            (tmp_path / "link").replace(place)
        return lab.a.driven > goal

    lab.probe.until(has_driven_with_the_pipe_for_its_file, "a to drive")

    place.unlink()
    assert not json.loads(pipe.read_text())["ended"]
    school.terminate()
    lab.probe.finish(school)
    saved = json.loads(place.read_text())
    assert saved["ended"]
    assert complex(*saved["pose"][:2]) == pytest.approx(lab.a.position, abs=0.1)


def test_a_place_that_cannot_be_saved_is_warned_of_once_and_the_robot_drives(lab, tmp_path):
    (tmp_path / "ros_home").mkdir(exist_ok=True)
    (tmp_path / "ros_home" / "fish_school").touch()
    lab = lab(COHESIVE)
    school = lab.launch()
    lab.until_driven(lab.a)
    lab.until_driven(lab.b, 0.4)
    school.terminate()
    lab.probe.finish(school)
    assert school.output.count("so a restart will lose its place") == 2, "once for each robot"


def test_dead_motors_are_reported_and_the_peer_waits(lab):
    lab = lab(COHESIVE)
    lab.b.motors_on = False
    lab.launch()
    assert "motors are off" in lab.statuses.until("b", "not_moving")["reason"]
    assert "b cannot confirm" in lab.statuses.until("a", "waiting")["reason"]
    lab.assert_still(lab.b)


def test_a_rigid_body_defined_back_to_front_is_remarked_on_and_stops_within_30_cm(lab):
    lab = lab("rule: {name: cohesive}", mocap=True)
    flipped = lambda: odometry(heading=lab.b.heading + math.pi).pose.pose.orientation  # noqa: E731
    lab.b.tamper = lambda message: setattr(message.pose, "orientation", flipped())
    lab.launch()
    lab.statuses.until("b", "stopped")
    code, output = lab.say("doctor", ...)
    assert (code, "NOTE b: its pose is 0.00 m and 180 deg" in output) == (0, True)
    assert "NOTE a: its pose" not in output
    lab.say("start", ...)
    assert "backwards" in lab.statuses.until("b", "moved_otherwise")["reason"]
    lab.assert_still(lab.b)
    assert lab.b.driven < 0.3


def test_a_mocap_pose_that_freezes_under_a_driving_robot_is_stale(lab):
    lab = lab(COHESIVE, mocap=True)
    lab.launch()
    lab.until_driven(lab.a, 0.1)
    frozen = odometry(lab.a.position.real, lab.a.position.imag, lab.a.heading).pose.pose
    lab.a.tamper = lambda message: setattr(message, "pose", frozen)
    assert "frozen" in lab.statuses.until("a", "pose_stale")["reason"]
    lab.probe.until(lambda: "a cannot confirm" in lab.statuses["b"]["reason"], "b to wait")
    lab.assert_still(lab.a)


def test_real_bases_do_not_drive_on_invented_start_poses(lab):
    lab = lab()
    bases = [Base(lab.probe, name) for name in ("fish1", "fish2")]
    lab.spawn("run", "--robots", 2, "--sim", "none", "--set", "autostart=true")
    for name in ("fish1", "fish2"):
        lab.probe.until(lambda: "is invented" in str(lab.statuses.get(name)), "why")  # noqa: B023
    lab.assert_still(bases[0])
    assert bases[0].driven == bases[1].driven == 0
