"""What real controllers share: who is on the floor, and the settings that safety rests on."""

from pathlib import Path

import pytest
from lab import Base
from probe import node_command

pytestmark = pytest.mark.slow


def until_mismatch(lab, name, words):
    """A peer's digest may come before the settings that say what differs."""
    lab.probe.until(lambda: words in lab.statuses.get(name, {}).get("reason", ""), words)
    assert lab.statuses[name]["state"] == "mismatch"


def test_a_stale_scenario_is_named_by_the_robots_by_start_and_by_the_doctor(lab, scenario_file):
    lab = lab()
    stale = lab.scenario
    text = (
        Path(stale).read_text(encoding="utf-8")
        + "world: {obstacles: [{x: 1, y: 0.9, radius: 0.2}]}"
    )
    lab.scenario = scenario_file(text, "new.yaml")
    lab.spawn("run", ..., "--robot=a")
    old = lab.spawn("run", stale, "--robot=b")
    for name in "ab":
        until_mismatch(lab, name, "differ in world.obstacles")
    for command in (["start"], ["start", ...], ["doctor", ...]):
        code, output = lab.say(*command)
        assert (code > 0, "differ in world.obstacles" in output) == (True, True), command
    assert lab.a.driven == lab.b.driven == 0

    old.end()
    lab.spawn("run", ..., "--robot=b")
    for name in "ab":
        lab.statuses.until(name, "stopped")
    assert lab.say("start", ...)[0] == 0
    lab.until_driven(lab.b)


def test_start_refuses_robots_that_agree_on_another_floor_than_its_files(lab):
    lab = lab()
    lab.launch("--set", "robots.1.y=1.2")
    for name in "ab":
        lab.statuses.until(name, "stopped")
    code, output = lab.say("start", ...)
    assert (code, "not started" in output, "start pose" in output) == (2, True, True)
    assert lab.statuses["a"]["state"] == "stopped"


@pytest.mark.parametrize("given_by", ["a file", "a parameter"])
def test_top_speeds_are_compared_as_the_nodes_really_have_them(lab, start, scenario_file, given_by):
    lab = lab("autostart: false")
    if given_by == "a file":
        own, shared = (f"{{ros__parameters: {{motion.speed: {each}}}}}" for each in (0.05, 0.14))
        file = scenario_file(f"/b/controller: {own}\n/**: {shared}", "parameters.yaml")
        lab.launch("--params-file", file)
    else:
        for name, speed in {"a": 0.14, "b": 0.05}.items():
            own = {"scenario": lab.scenario, "robot": name, "motion.speed": speed}
            start(*node_command("controller", **own))
    until_mismatch(lab, "a", "top speed: 0.21 against 0.075")


def test_who_is_on_the_floor_outlives_a_restart(lab, probe, scenario_file):
    lab = lab()
    lab.scenario = scenario_file(
        "rule: {name: cohesive}\nrobots: [{name: a, x: 0, y: 0}, {name: b, x: 0, y: 0.9},"
        " {name: c, x: 1, y: 0, joins_later: true}]"
    )
    first, joiner = lab.spawn("run", ..., "--robot=a"), Base(probe, "c", x=1)
    probe.until(lambda: lab.statuses.get("a", {}).get("peers_heard") == "b c", "c to join")
    joiner.switch_off()
    lab.b.switch_off()
    probe.until(lambda: lab.statuses["a"]["peers_silent"] == "b c", "silence")
    assert "a: confirmed drop" in lab.say("drop", "b")[1]

    first.end()
    lab.statuses.until("a", "ended")
    lab.spawn("run", ..., "--robot=a")
    status = lab.statuses.until("a", "stopped")
    assert (status["peers_silent"], status["peers_dropped"]) == ("c", "b")
