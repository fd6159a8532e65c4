import math

import numpy as np
from floors import DOOR

from fish_school.analysis.measuring.summary import SummaryBuilder
from fish_school.maths.geometry import Pose
from fish_school.scenario.contacts import Encounters
from fish_school.scenario.loading import load_scenario


def arrived(*changes):
    """Two stand at the goal, one drives past it, one is behind a wall, and one is far away."""
    builder = SummaryBuilder(load_scenario("school", changes))
    for time in np.arange(0, 5, 0.5):
        position = np.array([0.5 + 2.5j, 1.5 + 2j, 1 + 0.1j * time, -0.5 + 2.5j, 7])
        builder.add(time, Pose(position, np.zeros(5)))
    return builder.summary(Encounters(1, 0))["arrived"]


def test_arrived_counts_those_at_rest_near_the_goal_and_on_its_side_of_a_wall():
    assert arrived("goal={x: 0.5, y: 2.5}") == 3
    assert arrived("goal={x: 0.5, y: 2.5}", DOOR) == 2
    assert arrived("goal={x: 0.5, y: 2.5, waypoints: [{x: 20, y: 0}]}") == 0
    assert arrived(DOOR) == math.inf
