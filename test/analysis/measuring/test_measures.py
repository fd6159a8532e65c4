import numpy as np
import pytest

from fish_school.analysis.measuring.measures import angular_momentum, groups, measure
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.world import World


def test_measures_of_a_scene_worked_by_hand():
    scene = Pose(np.array([0, 3, 3 + 4j, 4j]), np.radians([350, 10, 340, 20]))
    corners = np.angle([-3 - 4j, 3 - 4j, 3 + 4j, -3 + 4j])
    assert measure(scene, group_distance=3.5) == pytest.approx(
        {
            "polarisation_deg": 15,
            "order": (np.cos(np.radians(10)) + np.cos(np.radians(20))) / 2,
            "nnd": 3,
            "expanse": 2.5,
            "packing_density": 0.625,
            "angular_momentum_normalised": abs(np.mean(np.sin(scene.heading - corners))),
            "groups": 2,
        }
    )


@pytest.mark.parametrize(
    ("position", "expected"), [([0], 1), ([0, 0], 1), ([0, 1, 2, 3], 1), ([0, 1, 5, 9], 3)]
)
def test_groups_are_chains_of_neighbours(position, expected):
    assert groups(np.array(position, complex), 1.1) == expected


def test_a_mill_is_measured_alike_in_the_plane_and_across_the_corner_of_a_torus():
    angle, torus = np.linspace(0, 2 * np.pi, 12, endpoint=False), World(torus=(20, 30))
    mill = Pose(2 * direction(angle), angle - np.pi / 2)
    cut_up = Pose(torus.wrapped(mill.position), mill.heading)
    for pose, world in [(mill, World()), (cut_up, torus)]:
        found = measure(pose, 1.1, world)
        assert (found["angular_momentum_normalised"], found["expanse"]) == pytest.approx((1, 2))
        assert (found["groups"], found["nnd"]) == (1, pytest.approx(4 * np.sin(np.pi / 12)))
        assert angular_momentum(pose.position, 3 * direction(pose.heading), world) == pytest.approx(
            6
        )
