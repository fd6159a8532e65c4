"""Robots that were given different scenarios."""

import pytest
from fleet_run import JOINER, ROBOTS, Run
from floors import save_map, two_rooms

from fish_school.sim.robots.fleet import ANSWERS

pytestmark = pytest.mark.filterwarnings("ignore:.* is given twice")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (
            "world.obstacles=[{x: 2, y: 0, radius: 0.2}]",
            "world.obstacles: none against [2, 0, 0.2]",
        ),
        ("world.arena=[-3, -3, 3, 3]", "world.arena"),
        ("world.walls=[[3, -1, 3, 1]]", "world.walls"),
        ("world.map=MAP", "world.map"),
        ("motion.speed=0.05", "top speed"),
        ("base.radius=0.2", "base.radius"),
        ("robots.0.y=-0.2", "start pose"),
        (ROBOTS % JOINER, "robots"),
        ("base.pose_sharing=reports", "pose topic"),
        ("guard.enabled=false", "guard.enabled"),
    ],
)
def test_robots_that_differ_in_what_safety_rests_on_do_not_drive_until_that_is_fixed(
    change, named, tmp_path
):
    run = Run()
    run.restart("b", change.replace("MAP", str(save_map(tmp_path, two_rooms()))))
    run.wait(0.5)
    run.say("start #1", 0.2)
    assert f"a and b differ in {named}" in dict(run.network.take("laptop", ANSWERS))["a"]["1"]
    assert "b and a differ" in run.agents["b"].mismatch
    assert run.driven_in(1).max() == 0
    run.restart("b")
    run.wait(0.5)
    run.say("start #2")
    assert run.driven_in(3).min() > 0.1


def test_the_pose_reports_alone_reveal_that_settings_differ(monkeypatch):
    run = Run("autostart=true")
    monkeypatch.setattr(type(run.agents["a"]), "due_record", lambda *_: None)
    run.restart("b", "motion.speed=0.05")
    run.wait(1.5)
    assert run.agents["a"].mismatch == "a and b differ in their safety settings"
    assert run.driven_in(1).max() == 0


def test_robots_may_differ_in_their_rules_and_routes_and_then_have_nothing_to_tell_each_other():
    run = Run("motion.max_speed=0.22")
    run.restart("b", "rule.name=bhooshan", "motion.speed=0.15", "goal={x: 4, y: 1}")
    run.wait(0.5)
    run.say("goto 3 0 @a")
    run.say("start")
    assert run.driven_in(4).min() > 0.1
    assert [each.due_record(run.time + 1) for each in run.agents.values()] == [None, None]
