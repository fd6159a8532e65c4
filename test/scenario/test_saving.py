import numpy as np
import pytest

from fish_school import load_scenario
from fish_school.scenario.loading import shipped_scenarios
from fish_school.scenario.saving import as_yaml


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
