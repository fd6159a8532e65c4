import numpy as np
import pytest
from helpers import simulation_of

from fish_school.control.batch import RobotBatch
from fish_school.control.controller import Controller
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.bodies import Bodies


def test_a_robots_own_controller_commands_what_the_simulators_does():
    scenario = load_scenario("paper3")
    whole, batch = Controller(scenario, RobotBatch(scenario)), RobotBatch(scenario, members=[2])
    single, bodies = Controller(scenario, batch), Bodies(RobotBatch(scenario), scenario.dt)
    for now in np.arange(400) * scenario.dt:
        for controller in (whole, single):
            controller.receive_poses(now, bodies.pose, np.ones(3, bool))
        command = whole.step(now)
        np.testing.assert_allclose(np.ravel(single.step(now)), np.array(command)[:, 2], atol=1e-12)
        bodies.step(command)
    assert single.planner.motion.cycles[0] > 5


@pytest.mark.parametrize("mode", ["quark", "smooth"])
@pytest.mark.parametrize("speed", [0.03, 0.19])
def test_a_changed_cruise_speed_acts_as_if_the_scenario_had_it(mode, speed):
    shared = [f"motion.mode={mode}", "motion.max_speed=0.19", "duration=40", "goal={x: 1, y: 1}"]
    from_the_start, changed = (
        simulation_of(*shared, f"motion.speed={speed}"),
        simulation_of(*shared),
    )
    changed.batch.motion = from_the_start.scenario.motion
    np.testing.assert_array_equal(changed.finish().position, from_the_start.finish().position)
