import numpy as np
import pytest

from fish_school.analysis.measures import groups, measure
from fish_school.geometry import Pose


def test_measures_of_a_scene_worked_by_hand():
    scene = Pose(np.array([0, 3, 3 + 4j, 4j]), np.radians([350, 10, 340, 20]))
    assert measure(scene, reach=3.5) == pytest.approx(
        {
            "polarisation_deg": 15,
            "order": (np.cos(np.radians(10)) + np.cos(np.radians(20))) / 2,
            "nnd": 3,
            "expanse": 2.5,
            "groups": 2,
        }
    )


@pytest.mark.parametrize(
    ("position", "expected"), [([0], 1), ([0, 0], 1), ([0, 1, 2, 3], 1), ([0, 1, 5, 9], 3)]
)
def test_groups_are_chains_of_neighbours(position, expected):
    assert groups(np.array(position, complex), 1.1) == expected
