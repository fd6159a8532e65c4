import numpy as np
import pytest
from helpers import simulation_of

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command, DriveLimits
from fish_school.scenario.loading import load_scenario


def test_speed_and_turn_rate_shrink_together_and_the_dead_band_is_zero():
    limits = DriveLimits(RobotBatch(load_scenario("school", ["robots=2"])))
    speed, turn_rate = limits.apply(Command(np.array([0.2, 0.009]), np.array([2.0, 0.009])))
    assert speed[0] + turn_rate[0] * 0.08 == pytest.approx(0.21)
    assert turn_rate[0] / speed[0] == pytest.approx(10)
    assert (speed[1], turn_rate[1]) == (0, 0)


def test_a_wide_dead_band_does_not_stall_a_rotation():
    simulation = simulation_of("base.min_turn_rate=0.3", "duration=60", scenario="paper3")
    simulation.finish()
    assert simulation.controller.planner.motion.cycles.min() > 25
