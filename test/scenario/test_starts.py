import pytest

from fish_school.analysis.measuring.measures import groups, nearest_distances
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.starts import place_robots, start_poses


@pytest.mark.parametrize("count", [2, 4, 20, 500])
@pytest.mark.parametrize("seed", range(3))
def test_a_count_is_scattered_as_one_group_outside_repulsion(count, seed):
    robots = place_robots(load_scenario("school", [f"robots={count}", f"seed={seed}"]))
    position = start_poses(robots).position
    assert groups(position, 1.016) == 1
    assert nearest_distances(position).min() >= 0.635
