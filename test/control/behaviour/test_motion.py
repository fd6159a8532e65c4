import numpy as np
from helpers import simulation_of


def test_the_quark_rotates_in_place_then_advances_its_length():
    simulation = simulation_of("robots=1", "motion.advance=0.3", "duration=200")
    quark, ends, cycle = simulation.controller.planner.motion, [], 0
    for _, poses in simulation.run():
        speed, turn_rate = (part[0] for part in simulation.bodies.velocity)
        assert speed < 0.1 or abs(turn_rate) < 0.4
        if quark.cycles[0] > cycle:
            cycle = quark.cycles[0]
            ends.append(poses.position[0, 0])
    assert len(ends) > 30
    np.testing.assert_allclose(np.abs(np.diff(ends)), 0.3, atol=0.02)


def test_each_robot_keeps_its_own_cycle():
    simulation = simulation_of("duration=20", scenario="paper3")
    mixed = [
        len(set(simulation.controller.planner.motion.advancing)) == 2 for _ in simulation.run()
    ]
    assert np.mean(mixed) > 0.3
