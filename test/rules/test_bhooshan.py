import numpy as np
import pytest
from helpers import final_measures, simulation_of, steer
from hypothesis import given
from hypothesis import strategies as st

from fish_school.maths.geometry import direction, wrap
from fish_school.rules.bhooshan import Bhooshan


def wanted_deg(position, heading_deg, rule=None, seed=1):
    velocity = steer(rule or Bhooshan(), position, np.radians(heading_deg), seed)
    return np.degrees(np.angle(velocity[0])) % 360


@pytest.mark.parametrize("own_heading", [200, 245, 270, 300, 330])
@pytest.mark.parametrize(("mixing", "expected"), [("weighted", 273.3), ("plain", 287.5)])
def test_appendix_1(own_heading, mixing, expected):
    heading = wanted_deg([0, 0.8, -0.4j], [own_heading, 330, 155], Bhooshan(mixing=mixing))
    assert heading == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("distance", "expected"),
    [(0.0, 340), (0.634, 340), (0.635, 70), (1.015, 70), (1.016, 90), (1.650, 90)],
)
def test_one_neighbour_in_each_zone(distance, expected):
    assert wanted_deg([0, distance * 1j], [10, 70]) == pytest.approx(expected)


@pytest.mark.parametrize(("side", "expected"), [(1j, 270), (-1j, 90)])
def test_a_parallel_neighbour_that_is_too_close_is_evaded_to_the_far_side(side, expected):
    assert wanted_deg([0, 0.3 * side], [0, 0]) == pytest.approx(expected)


def test_headings_average_across_north():
    assert wanted_deg([0, 0.8, -0.8], [0, 350, 30]) == pytest.approx(10)


def test_only_the_nearest_neighbours_count():
    scene = [0, 0.7, -0.8, 0.9j], [0, 10, 20, 90]
    assert wanted_deg(*scene) == pytest.approx(15)
    assert wanted_deg(*scene, Bhooshan(neighbours=3)) == pytest.approx(40)
    assert wanted_deg(*scene, Bhooshan(neighbours=30)) == pytest.approx(40)


def test_three_zones_weigh_four_two_and_one():
    heading = wanted_deg([0, -0.3, 0.8, 1.2j], [0, 104, 35, 0], Bhooshan(neighbours=3))
    assert heading == pytest.approx((4 * 14 + 2 * 35 + 90) / 7)


@pytest.mark.parametrize("scene", [([0], [0]), ([0, 1.651], [0, 0])], ids=["alone", "at R3"])
def test_search_turns_evenly_in_all_directions(scene):
    headings = [wanted_deg(*scene, seed=seed) for seed in range(800)]
    counts, _ = np.histogram(headings, bins=4, range=(0, 360))
    assert np.abs(counts - 200).max() < 50


@given(
    seed=st.integers(0, 10**6),
    count=st.integers(1, 9),
    neighbours=st.integers(1, 5),
    angle=st.floats(-10, 10),
    shift=st.complex_numbers(max_magnitude=1000),
)
def test_rotating_and_moving_the_scene_rotates_the_result(seed, count, neighbours, angle, shift):
    random = np.random.default_rng(seed)
    position = random.normal(size=count) + 1j * random.normal(size=count)
    heading = random.uniform(-np.pi, np.pi, count)
    rule, turn = Bhooshan(neighbours=neighbours), direction(angle)
    moved = steer(rule, position * turn + shift, wrap(heading + angle))
    np.testing.assert_allclose(moved, steer(rule, position, heading) * turn, atol=1e-8)


@pytest.mark.slow
def test_the_papers_three_robots_school():
    simulation = simulation_of(scenario="paper3", seeds=range(1, 101))
    schooled = [
        end["polarisation_deg"] < 1 and 0.635 <= end["nnd"] < 1.016 and end["groups"] == 1
        for end in final_measures(simulation)
    ]
    assert simulation.controller.planner.motion.cycles.max() <= 200
    assert sum(schooled) >= 90
