import numpy as np
import pytest
from helpers import simulation_of

from fish_school.analysis.measuring.measures import groups, order
from fish_school.rules.registry import BUILT_IN

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("mode", ["quark", "smooth"])
@pytest.mark.parametrize("rule", BUILT_IN)
def test_each_rules_defaults_school_behind_the_guard(rule, mode):
    changes = [f"rule.name={rule}", f"motion.mode={mode}", "dt=0.1"]
    simulation = simulation_of(*changes, seeds=range(10))
    late = [poses for time, poses in simulation.run() if time > 100]
    together = [
        groups(end, simulation.scenario.rule.attraction_radius) == 1 for end in late[-1].position
    ]
    assert simulation.min_separation.min() > 2 * 0.124
    assert np.mean(together) > 0.5
    if (rule, mode) != ("viscido", "quark"):  # it has no alignment, and lines up only at times
        assert np.median(np.mean([order(poses.heading) for poses in late], axis=0)) > 0.8


def test_smooth_steering_turns_while_it_drives():
    simulation = simulation_of("motion.mode=smooth", "rule.name=couzin", "duration=10")
    speed, turn_rate = np.transpose(
        [simulation.bodies.velocity for _ in simulation.run()], (1, 0, 2)
    )
    assert np.mean(speed[np.abs(turn_rate) > 0.4] > 0.08) > 0.5
    assert np.abs(turn_rate).max() > 0.5
