import logging

import pytest

from fish_school.control.school.agent import Agent
from fish_school.scenario.loading import load_scenario


@pytest.mark.parametrize(
    ("source", "refusal"),
    [
        ("auto", "it uses no lidar yet; try again once it has found one, and is not `unready`"),
        ("odometry", "it is not located by its lidar"),
    ],
)
def test_an_initial_pose_that_comes_too_early_is_told_from_one_that_is_of_no_use(source, refusal):
    scenario = load_scenario("office", [f"base.pose_source={source}", "base.scan_topic=null"])
    agent = Agent(scenario, ["fish1"], 0.0, logging.getLogger(), {}, None)
    assert agent.locate("fish1", 1 + 1j, 0.0) == refusal
