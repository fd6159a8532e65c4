import numpy as np
import pytest
from floors import points_on, save_map, solid_distance, speckled

from fish_school.maths.geometry import direction
from fish_school.scenario.world import Obstacle, World


def test_clearances_worked_by_hand():
    world = World(
        arena=(-5, -5, 5, 5),
        obstacles=(Obstacle(3, 3, 0.5), Obstacle(-3, -3, 0.5, listed=False)),
        walls=((0, -1, 0, 1),),
    )
    position = np.array([0.5, 0.3 + 1.4j, 3 + 2j, 3 + 3.2j, 4.8, 5.5, -3 - 2.2j])
    assert world.floor.clearance(position) == pytest.approx([0.49, 0.49, 0.5, -0.3, 0.2, -0.5, 0.3])
    assert world.known_floor.clearance(position[-1:]) == pytest.approx(2)


@pytest.mark.parametrize("seed", range(3))
def test_a_search_of_a_map_misses_nothing(tmp_path, seed):
    cells = speckled(seed)
    floor = World(map=str(save_map(tmp_path, cells))).floor
    position = points_on(cells, 300, seed)
    np.testing.assert_allclose(
        np.maximum(floor.clearance(position), 0), solid_distance(cells, position), atol=1e-9
    )
    (near,), every = floor.segments_near(position, 0.5), floor.map.outline(0.25)
    for row, at in enumerate(position[:, None]):
        within = every.at(every.distance_from(at)[0] < 0.5)
        assert {*zip(within.start, within.along, strict=True)} <= {
            *zip(near.start[row], near.along[row], strict=True)
        }


@pytest.mark.parametrize("mapped", [False, True])
def test_a_beam_ends_on_the_first_surface(tmp_path, mapped):
    world = World(
        arena=(-0.8, -0.3, 1.3, 1.4),
        obstacles=(Obstacle(0.8, 0.8, 0.2),),
        walls=((-0.5, 0, 0.4, 0.5),),
        map=str(save_map(tmp_path, speckled(0), origin=[-1, -1, 0.2])) if mapped else None,
    )
    floor, origin = world.floor, points_on(speckled(0), 40)
    origin = origin[floor.clearance(origin) > 0.01][:8]
    beams = np.tile(direction(np.radians(np.arange(0, 360, 5))), (len(origin), 1))
    ends = beams * floor.ranges(origin[:, None], beams, 3.5)
    np.testing.assert_allclose(floor.clearance(origin[:, None] + ends), 0, atol=1e-9)
    before = origin[:, None, None] + ends[..., None] * np.linspace(0, 0.999, 60)
    assert floor.clearance(before, limit=0.1).min() > 0
