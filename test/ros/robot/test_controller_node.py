"""The controller node alone, with the test playing the bases."""

import math
import os

import pytest
from helpers import FISH_SCHOOL
from lab import Base
from probe import BEST_EFFORT, Parameters, Truth, node_command, odometry

# isort: split
from rcl_interfaces.srv import DescribeParameters, GetParameters

# Both odometries read zero. In the shared frame b is 1.2 m to a's left and heads to its right.
PAIR = """
autostart: true
robots:
  - {name: a, x: 3, y: 4, heading_deg: 90}
  - {name: b, x: 1.8, y: 4, heading_deg: 45}
"""


@pytest.fixture
def base(start, probe, scenario_file):
    """Robot a's base. Robot b stands still."""
    probe.repeat("/b/odom", odometry(), qos=BEST_EFFORT)
    parameters = {"scenario": scenario_file(PAIR), "rule.attraction_radius": 2}
    start(*node_command("controller", "__ns:=/a", **parameters))
    return Base(probe, "a", 3, 4, math.pi / 2)


def set_parameter(probe, name, value):
    return Parameters(probe, "/a/controller").set({name: value})[name]


def test_peers_are_placed_by_their_start_poses_and_the_rule_changes_live(probe, base):
    probe.until(lambda: base.driven > 0.02, "an advance")
    assert base.heading == pytest.approx(math.pi, abs=0.2), "it turned in place, towards b"
    assert set_parameter(probe, "rule.orientation_radius", 2).successful
    probe.until(lambda: base.heading < math.pi / 4 + 0.1, "a right turn, to b's heading")


def test_parameters_are_described_and_bad_values_refused(probe, base):
    for name, value, reason in [
        ("rule.repulsion_radius", 1.5, "radii out of order"),
        ("rule.repulsion_radius", math.nan, "finite number"),
        ("rule.neighbours", -1, "at least 0"),
        ("rule.neighbours", "two", "whole number"),
        ("rule.mixing", "plane", "did you mean 'plain'"),
        ("dt", 0.1, "read-only"),
    ]:
        result = set_parameter(probe, name, value)
        assert not result.successful
        assert reason in result.reason
    names = ["rule.repulsion_radius", "rule.attraction_radius", "motion.speed"]
    values = probe.call(GetParameters, "/a/controller/get_parameters", names=names).values
    assert [value.double_value for value in values] == [0.635, 2.0, 0.127]
    described = probe.call(DescribeParameters, "/a/controller/describe_parameters", names=names)
    assert described.descriptors[2].description == "cruise speed (m/s)"


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"robot": "fish1", "rule.neighbors": 3}, "did you mean 'neighbours'"),
        ({"robot": "fish1", "scenaro": "lab"}, "did you mean 'scenario'"),
        ({"robot": "fish1", "use_sim_time": 1}, "use_sim_time"),
        ({"robot": "[1,"}, "ROS could not start the node"),
        ({}, "name one with -p robot:=NAME"),
    ],
)
def test_a_controller_refuses_bad_parameters(start, parameters, message):
    controller = start(*node_command("controller", **parameters))
    assert controller.wait(60) == 2
    assert message in controller.output
    assert "Traceback" not in controller.output


SLOW_AT_FIRST = """
import time
from fish_school.rules import Rule

delays = [1.0]

class SlowAtFirst(Rule):
    def steer(self, fish, neighbours):
        time.sleep(delays.pop() if delays else 0)
        return fish.velocity
"""


@pytest.mark.slow
def test_a_command_that_was_never_sent_does_not_make_mocap_seem_frozen(
    start, probe, scenario_file, tmp_path
):
    scenario_file(SLOW_AT_FIRST, "slow.py")
    scenario = scenario_file(
        "robots: [{x: 0, y: 0}]\nbase: {pose_source: mocap}\nrule: {name: 'slow:SlowAtFirst'}"
    )
    truth = Truth(probe, ["fish1"])
    start(
        *FISH_SCHOOL, "run", scenario, PYTHONPATH=f"{tmp_path}:{os.environ.get('PYTHONPATH', '')}"
    )
    probe.until(lambda: truth.poses.position[0].real > 0.1, "the robot to drive")
