from pathlib import Path

import numpy as np
import pytest
import yaml

from fish_school import load_scenario
from fish_school.common.settings import specs
from fish_school.scenario.loading import shipped_scenarios
from fish_school.scenario.saving import as_yaml, load_saved_scenario


@pytest.mark.parametrize("name", sorted(shipped_scenarios()))
def test_a_saved_scenario_loads_to_the_same(scenario_file, name):
    scenario = load_scenario(name)
    assert load_scenario(scenario_file(as_yaml(scenario))) == scenario


def test_a_saved_scenario_keeps_each_robots_base(scenario_file):
    changes = {
        "base": {"profile": "create3", "radius": np.float64(0.124)},
        "robots.1.base.profile": "turtlebot3_burger",
    }
    scenario = load_scenario("paper3", changes)
    assert load_scenario(scenario_file(as_yaml(scenario))).robots == scenario.robots


def test_every_value_is_saved_even_a_default():
    saved = yaml.safe_load(as_yaml(load_scenario()))
    for section in ("base", "guard", "motion", "rule"):
        assert saved[section].keys() >= specs(type(getattr(load_scenario(), section))).keys()
    assert (saved["guard"]["latency"], saved["base"]["radius"]) == (0.4, 0.124)


def test_what_a_release_left_out_has_that_releases_default(scenario_file):
    base = load_saved_scenario(Path(scenario_file("version: 1\nbase: {wheel_slip: 0.02}"))).base
    assert (base.pose_source, base.detect_lidar) == ("odometry", False)
    assert load_saved_scenario(Path(scenario_file(as_yaml(load_scenario())))) == load_scenario()


def test_one_robots_auto_outranks_the_shared_value_and_is_saved(scenario_file):
    text = "base: {stamped: true}\nrobots: [{x: 0, y: 0}, {x: 1, y: 0, base: {stamped: Auto}}]"
    scenario = load_scenario(scenario_file(text))
    assert [robot.base.stamped for robot in scenario.robots] == [True, None]
    assert load_scenario(scenario_file(as_yaml(scenario))) == scenario
