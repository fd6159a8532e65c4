import numpy as np
import pytest
from helpers import simulation_of

from benchmarks.lag import BASES, schooled


@pytest.mark.parametrize("mode", ["quark", "smooth"])
@pytest.mark.parametrize(("lag", "motor"), [(0, 0), (0.3, 0.15), (0.4, 0), (1.0, 0.2), (2.0, 0)])
@pytest.mark.slow
def test_a_turn_settles_with_any_lag_that_the_latency_allows(mode, lag, motor):
    simulation = simulation_of(
        "robots=[{x: 0, y: 0, heading_deg: 170}]",
        "rule.name=cohesive",
        "goal={x: 100, y: 0, weight: 100}",
        f"motion.mode={mode}",
        f"base={{command_lag: {lag}, motor_time_constant: {motor}}}",
        f"guard.latency={max(lag, 0.4)}",
        "duration=15",
    )
    heading = np.degrees([poses.heading[0, 0] for _, poses in simulation.run()])
    # The lag is not known yet in this first turn, so a long one may cost one overshoot.
    assert heading.min() > (-10 if lag <= 0.4 else -30)
    assert np.abs(heading[-100:]).max() < 3
    assert simulation.poses.position[0, 0].real > 1
    found = simulation.controller.planner.predictor.lag_steps[0] * 0.05
    assert lag - 0.01 < found < lag + motor + 0.01


@pytest.mark.slow
def test_the_papers_three_school_with_a_late_base():
    assert schooled("paper3", [f"base={BASES['late']}", "duration=120"], range(20)) > 0.8
