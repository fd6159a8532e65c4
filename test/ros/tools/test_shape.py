import json

import numpy as np
import pytest
from helpers import FISH_SCHOOL, cli
from probe import Statuses, Truth

from fish_school.analysis.measuring.formation import formation_error
from fish_school.ros.common.topics import EACH_LATCHED, LATCHED
from fish_school.scenario.loading import load_scenario

# isort: split
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray


@pytest.mark.slow
def test_the_slots_of_a_formation_are_shown_round_its_robots(start, probe, scenario_file):
    path = scenario_file("robots: 3\nformation: {shape: line}\nreal_time_factor: 2")
    line = load_scenario(path)
    truth, statuses = Truth(probe, line.names), Statuses(probe)
    arrays = probe.listen(MarkerArray, "/fish_school/markers")
    start(*FISH_SCHOOL, "run", path)

    def slots():
        shown = [each for each in arrays[-1].markers if each.ns == "slots"] if arrays else []
        return np.array([np.mean([p.x + 1j * p.y for p in each.points]) for each in shown])

    probe.until(lambda: formation_error(truth.poses.position, line) < 0.1, "a line", 120)
    probe.until(
        lambda: len(slots()) == 3 and np.abs(slots() - truth.poses.position).max() < 0.2,
        "a slot round each robot",
    )
    assert {(each["shape"], each["in_shape"]) for each in statuses.values()} == {("line", "true")}


@pytest.mark.slow
def test_a_shape_is_confirmed_or_refused_and_starts_nobody(lab):
    lab = lab()
    lab.launch()
    lab.until_all_report(state="stopped", shape="none")
    code, output = lab.say("shape", "Column", "--spacing=1.5")
    assert (code, output.count("confirmed shape (stopped")) == (0, 2)
    code, output = lab.say("shape", "ring", ..., "--spacing=0.5")
    assert (code, output.count("the least that works is 0.80 m")) == (2, 2)
    lab.until_all_report(shape="column 1.5", in_shape="true")
    assert lab.a.driven == 0


@pytest.mark.slow
def test_only_sound_news_from_the_school_is_taken_and_passed_on(lab):
    lab = lab("goal: {x: 9, y: 0, waypoints: [{x: 3, y: 0}, {x: 6, y: 0}]}")
    topic = "/fish_school/standing_orders"
    heard = lab.probe.listen(String, topic, EACH_LATCHED)
    lab.spawn("run", ..., "--robot=a")
    first = json.loads(lab.probe.until(lambda: heard, "a to speak")[0].data)
    news = first | {"robot": "b", "waypoints_passed": [1, "1"]}
    for text in [
        "[[[",
        json.dumps(news | {"shape": "ring"}),
        json.dumps(news | {"robot": "x", "settings": {"robots": "x y"}, "shape": [9, "grid"]}),
        json.dumps(news | {"plan": "another", "shape": [9, "grid"], "waypoints_passed": [2, "2"]}),
        json.dumps(news | {"shape": [2, "wedge"]}),
        json.dumps(news | {"shape": [1, "ring"]}),
    ]:
        lab.probe.node.create_publisher(String, topic, LATCHED).publish(String(data=text))
    expected = {"robot": "a", "shape": [2, "wedge"], "waypoints_passed": [1, "1"]}.items()

    def told():
        return [json.loads(each.data) for each in heard if each.data != "[[["]

    lab.probe.until(lambda: any(expected <= each.items() for each in told()), "a to pass it on")
    lab.probe.until(lambda: lab.statuses.get("a", {}).get("shape") == "wedge", "a to keep it")


def test_an_unknown_shape_is_refused_before_anything_is_sent():
    result = cli("shape", "rign")
    assert (result.returncode, "did you mean 'ring'" in result.stderr) == (2, True)
