import probe  # noqa: F401 (skips without rclpy)
import pytest
from helpers import cli

# isort: split
from geometry_msgs.msg import PoseStamped


@pytest.mark.slow
def test_a_goal_is_confirmed_or_refused_and_starts_nobody(lab):
    lab = lab("world: {arena: [-3, -3, 3, 3]}")
    lab.launch()
    for name in "ab":
        lab.statuses.until(name, "stopped")
    code, output = lab.say("goto", -2, 1.5)
    assert (code, output.count("confirmed goto (stopped")) == (0, 2)
    code, output = lab.say("goto", 4, 0, ...)
    assert (code, output.count("REFUSED goto: the goal lies outside the arena")) == (2, 2)
    assert [lab.statuses[name]["goal"] for name in "ab"] == ["-2.0 1.5"] * 2
    assert lab.a.driven == 0


@pytest.mark.slow
def test_a_goal_is_not_expected_of_a_robot_that_has_yet_to_join(lab, scenario_file):
    lab = lab()
    lab.scenario = scenario_file(
        "robots: [{name: a, x: 0, y: 0}, {name: c, x: 0, y: 2, joins_later: true}]", "late.yaml"
    )
    lab.spawn("run", ..., "--robot=a")
    lab.statuses.until("a", "stopped")
    code, output = lab.say("goto", 1, 2, "--timeout=20", ...)
    assert (code, output.partition(" (")[0], output.count("\n")) == (0, "a: confirmed goto", 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("interruption", "why"), [(["stop"], "is stopped"), (["goto", 9, 9], "no longer has this goal")]
)
def test_waiting_ends_when_the_school_will_not_arrive(lab, interruption, why):
    lab = lab("autostart: true")
    lab.launch()
    lab.until_driven(lab.b)
    waiting = lab.spawn("goto", 50, 0, "--wait")
    lab.probe.until(lambda: "m to go" in waiting.output, "progress")
    lab.say(*interruption)
    assert lab.probe.finish(waiting) == 1
    assert why in waiting.output


@pytest.mark.parametrize("x", ["nan", "1,5", "inf"])
def test_a_goal_must_be_numbers(x):
    result = cli("goto", x, 0)
    assert (result.returncode, "must be a number of metres" in result.stderr) == (2, True)


@pytest.mark.slow
def test_a_goal_in_a_frame_that_leads_nowhere_is_refused(lab):
    lab, goal = lab(), PoseStamped()
    goal.header.frame_id, goal.pose.position.x = "a/base_link", 2.0
    lab.spawn("run", ..., "--robot=a")
    lab.probe.repeat("/goal_pose", goal, period=0.3)
    lab.probe.until(lambda: lab.statuses.get("a", {}).get("order_refusal"), "the refusal")
    assert "the goal is in the frame 'a/base_link'" in lab.statuses["a"]["order_refusal"]
    assert lab.statuses["a"]["goal"] == ""
    goal.header.frame_id = "map"
    lab.probe.until(lambda: lab.statuses["a"]["goal"] == "2.0 0.0", "the goal")
