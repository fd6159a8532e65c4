"""Start, stop, drop and the heartbeat, with the test playing two bases."""

import math
import signal

import pytest
from lab import SHORT_WAIT

# isort: split
from geometry_msgs.msg import Twist


@pytest.mark.slow
def test_robots_wait_for_start_and_stop_holds(lab):
    lab = lab()
    lab.spawn("run", ..., "--sim=none")
    for name in "ab":
        assert "fish-school start" in lab.statuses.until(name, "stopped")["reason"]
        lab.assert_still(getattr(lab, name))
    assert lab.say("start", ...)[0] == 0
    lab.until_driven(lab.a)
    assert lab.statuses.until("b", "schooling")["peers_heard"] == "a"

    code, output = lab.say("stop")
    assert code == 0
    for name in "ab":
        assert f"{name}: confirmed stop" in output
        lab.assert_still(getattr(lab, name))


@pytest.mark.slow
def test_stop_names_a_robot_that_did_not_confirm_and_needs_no_valid_scenario(lab):
    lab = lab("autostart: true")
    launcher = lab.spawn("run", ..., "--robot", "a")
    lab.until_driven(lab.a)
    assert len(launcher.family()) == 2, "one controller and its watchdog"
    code, output = lab.say("stop", "lost.yaml", SHORT_WAIT)
    assert code == 2
    assert "a: confirmed stop" in output
    assert "b: NO ANSWER" in output
    lab.assert_still(lab.a)


@pytest.mark.slow
def test_a_silent_peer_is_awaited_dropped_and_welcomed_back(lab):
    lab = lab("autostart: true")
    lab.spawn("run", ..., "--robot", "a")
    lab.until_driven(lab.a)
    code, output = lab.say("drop", "b")
    assert (code, "b is still heard (by a)" in output) == (2, True)

    lab.b.timer.cancel()
    assert "no valid pose from b" in lab.statuses.until("a", "waiting")["reason"]
    lab.assert_still(lab.a)
    assert lab.say("drop", "b")[0] == 0
    lab.until_driven(lab.a)
    assert lab.statuses.until("a", "schooling")["peers_dropped"] == "b"
    lab.b.timer.reset()
    lab.probe.until(lambda: lab.statuses["a"]["peers_heard"] == "b", "b to rejoin")
    assert lab.statuses["a"]["peers_dropped"] == ""


@pytest.mark.slow
def test_a_robot_says_why_it_doubts_its_pose_whatever_the_stamps_say(lab):
    lab = lab("autostart: true")
    lab.a.tamper = lambda message: setattr(message.header.stamp, "sec", 2_000_000_000)
    lab.spawn("run", ..., "--robot", "a")
    lab.until_driven(lab.a)
    for x, state in [(math.nan, "pose_not_finite"), (-5.0, "pose_jumped")]:
        lab.a.wheel_position = complex(x)
        assert "/a/odom" in lab.statuses.until("a", state)["reason"]
        lab.assert_still(lab.a)
    lab.spawn("start")
    lab.until_driven(lab.a)
    lab.a.timer.cancel()
    lab.statuses.until("a", "pose_stale")
    lab.assert_still(lab.a)


@pytest.mark.slow
def test_the_school_stops_when_the_operator_vanishes(lab):
    lab = lab("guard: {heartbeat_timeout: 2}")
    lab.launch()
    lab.statuses.until("a", "stopped")
    operator = lab.spawn("start")
    lab.until_driven(lab.a)
    lab.probe.more(lab.a.commands, 60)
    assert lab.statuses["a"]["state"] != "stopped"
    operator.send_signal(signal.SIGKILL)
    assert "heartbeat" in lab.statuses.until("a", "stopped")["reason"]
    lab.assert_still(lab.a)


@pytest.mark.slow
def test_a_simulator_started_beside_real_bases_does_not_drive_them(lab):
    lab = lab()
    lab.spawn("run", ...)
    lab.probe.until(lambda: "several active publishers" in str(lab.statuses.get("a")), "the reason")
    lab.assert_still(lab.a)
    assert lab.a.driven == lab.b.driven == 0


@pytest.mark.slow
def test_a_stopped_controller_falls_silent_so_that_a_joystick_can_drive(lab):
    lab = lab("autostart: true")
    lab.launch()
    lab.until_driven(lab.a)
    assert lab.say("stop")[0] == 0
    lab.wait(1.5)
    assert lab.a.commands[-10:] == [Twist()] * 10

    lab.a.commands.clear()
    forward = Twist()
    forward.linear.x = 0.1
    lab.probe.repeat("/a/cmd_vel", forward, period=0.1)
    lab.until_driven(lab.a, 0.2)
    assert Twist() not in lab.a.commands
    assert lab.statuses["a"]["state"] == "stopped"


@pytest.mark.slow
def test_a_dead_base_can_be_dropped_while_its_controller_lives(lab):
    lab = lab("autostart: true")
    lab.launch()
    lab.until_driven(lab.b)
    lab.b.switch_off()
    lab.statuses.until("a", "waiting")
    lab.statuses.until("b", "unready")
    assert lab.say("drop", "b", ...)[0] == 0
    lab.until_driven(lab.a, 0.1)
