"""Scenarios with walls or a map."""

from dataclasses import replace

import numpy as np
import pytest
from floors import DOOR, save_map, two_rooms

from fish_school.common.errors import InputError
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.starts import place_robots, start_poses

pytestmark = pytest.mark.filterwarnings("ignore:.* is given twice")
SHUT = "world={arena: [-4, -3, 4, 3], walls: [[0, -3, 0, 3]], start: [-2, 0]}"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([SHUT, "goal={x: 2, y: 0}"], "goal: cannot be reached from x = -2.00"),
        ([SHUT, "goal={x: -2, y: 1, waypoints: [{x: 2, y: 0}]}"], "goal.waypoints.0: cannot be"),
        ([DOOR, "goal={x: 2, y: 0}", "base.radius=0.4"], "narrower than the 1.10 m"),
        ([DOOR, "robots=[{x: 0.1, y: 2}]"], "overlaps a wall"),
        ([DOOR, "world.start=[20, 0]"], "world.start: lies in a wall, or off"),
        ([DOOR, "motion.mode=particle"], "point fish have no"),
        (["world.walls=[[0, 0, 1]]"], "world.walls.0: must be a list of 4"),
        (["world.walls=[[0, 0, 500, 0]]"], "at most 200 m long"),
    ],
)
def test_what_cannot_work_is_refused_on_loading(changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario("school", changes)


def test_lone_pillars_need_no_routes():
    assert load_scenario("obstacles").floor_grid is None
    assert load_scenario("lab").floor_grid is None
    pair = "world.obstacles=[{x: 2, y: 2}, {x: 2.5, y: 2}]"
    assert load_scenario("lab", [pair]).floor_grid is None


def test_a_count_is_scattered_on_the_goals_side_of_a_wall_with_a_hole(tmp_path):
    cells = two_rooms()
    cells[11:, 60] = 100
    changes = [f"world.map={save_map(tmp_path, cells)}", "goal={x: 3, y: 0}", "robots=5"]
    scenario = load_scenario("school", changes)
    starts = np.array(
        [start_poses(place_robots(replace(scenario, seed=seed))).position for seed in range(20)]
    )
    assert starts.real.min() > 2
    assert scenario.world.floor.clearance(starts).min() > 0.3
    assert np.ptp(starts[:, 0].real) > 1.5, "the seed decides where"
