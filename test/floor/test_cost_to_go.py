import numpy as np
import pytest
from floors import save_map, two_rooms

from fish_school.floor import cost_to_go
from fish_school.floor.cost_to_go import CostToGo
from fish_school.floor.grid import FloorGrid
from fish_school.floor.reachability import why_unreachable
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.world import World


def grid_of(**world):
    return FloorGrid(World(**world).floor, least_clearance=0.2)


@pytest.mark.parametrize("start", [-2 + 0j, -9 + 0j])
@pytest.mark.parametrize("goal", [3, 40, 900j])
def test_the_shortest_path_goes_around_a_wall_also_from_and_to_far_off(start, goal):
    grid = grid_of(walls=((0, -4, 0, 4),))
    field = CostToGo(grid, goal, school_radius=0).finish()
    by_the_end = abs(4.2j - start) + abs(goal - 4.2j)
    assert field.distance(np.array([start])) == pytest.approx(by_the_end, rel=0.04)
    path = field.path(start)
    assert np.abs(np.diff(path)).sum() == pytest.approx(by_the_end, rel=0.04)
    assert grid.plan.clearance(path).min() >= 0.2


def test_small_tiles_give_the_costs_of_one_large_tile(monkeypatch):
    grid, costs = load_scenario("office").floor_grid, []
    for tile in (1000, 20):
        monkeypatch.setattr(cost_to_go, "_TILE", tile)
        costs.append(CostToGo(grid, 7 + 2j, school_radius=1).finish().cost)
    assert np.isfinite(costs[0]).sum() == grid.passable.sum()
    np.testing.assert_allclose(*costs, atol=1e-4)


def test_a_school_prefers_a_wide_path_to_a_slightly_shorter_narrow_one():
    block = ((-1, 0.35, 1, 0.35), (-1, -0.35, 1, -0.35), (-1, -0.35, -1, -5), (-1, 0.35, -1, 1))
    grid = grid_of(arena=(-6, -5, 6, 5), walls=block)
    alone, school = (CostToGo(grid, 4, radius).finish().path(-4) for radius in (0, 1.1))
    assert np.abs(alone.imag).max() < 0.2
    assert grid.plan.clearance(school).min() > 0.9


@pytest.mark.parametrize(
    ("door", "goal", "reason"),
    [
        (slice(10, 28), 4, ""),
        (slice(10, 28), 4.93 - 0.43j, ""),
        (slice(10, 28), 2.02 + 2j, "lies in a wall"),
        (slice(10, 28), 3.9 + 1.6j, "where the map is unknown"),
        (slice(10, 28), 20, "where the map is unknown"),
        (slice(10, 11), 4, "cannot be reached from x = 0.00, y = 1.00"),
        (slice(10, 17), 4, "narrower than the 0.40 m"),
    ],
)
def test_why_a_goal_cannot_be_reached(tmp_path, door, goal, reason):
    cells = two_rooms()
    cells[:, 60] = 100
    cells[door, 60] = 0
    grid = grid_of(map=str(save_map(tmp_path, cells)))
    found = why_unreachable(grid, complex(goal), 0.5, np.array([1j]))
    assert reason in found
    assert bool(found) == bool(reason)


def test_a_goal_in_a_cupboard_is_not_taken_for_the_floor_outside_it():
    cupboard = ((0, 0, 0.3, 0), (0.3, 0, 0.3, 0.3), (0.3, 0.3, 0, 0.3), (0, 0.3, 0, 0))
    problem = why_unreachable(grid_of(walls=cupboard), 0.15 + 0.15j, 0.5, np.array([2j]))
    assert "lies in a gap" in problem
