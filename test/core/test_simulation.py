import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from helpers import simulation_of

from fish_school.analysis.measures import groups, nearest_distances
from fish_school.control.command import Command
from fish_school.control.controller import Controller
from fish_school.control.fleet import Fleet
from fish_school.geometry import direction, wrap
from fish_school.randomness import Random
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.starts import place_robots, start_poses
from fish_school.sim.bodies import Bodies
from fish_school.sim.simulation import Simulation


def positions(simulation):
    return np.array([poses.position for _, poses in simulation.run()])


def test_a_seed_decides_the_run_whoever_shares_the_arrays():
    together = positions(simulation_of("duration=20", "robots=6", seeds=[3, 4, 5]))
    alone = positions(simulation_of("duration=20", "robots=6", "seed=4"))
    np.testing.assert_allclose(together[:, 1], alone[:, 0], atol=1e-9)
    assert np.abs(together[-1, 0] - together[-1, 1]).min() > 0.01


def test_a_robots_own_controller_commands_what_the_simulators_does():
    scenario = load_scenario("paper3")
    whole, fleet = Controller(scenario, Fleet(scenario)), Fleet(scenario, members=[2])
    single, bodies = Controller(scenario, fleet), Bodies(Fleet(scenario))
    for now in np.arange(400) * scenario.dt:
        for controller in (whole, single):
            controller.peers.hear(now, bodies.pose, np.ones(3, bool))
        command = whole.step(now)
        np.testing.assert_allclose(np.ravel(single.step(now)), np.array(command)[:, 2], atol=1e-12)
        bodies.step(command, scenario.dt)
    assert single.quark.cycles[0] > 5


def test_moving_the_start_poses_moves_the_whole_run():
    scenario, turn, shift = load_scenario("paper3", ["duration=15"]), direction(1.0), 30 - 7j
    moved = [
        replace(robot, x=at.real, y=at.imag, heading_deg=robot.heading_deg + np.degrees(1.0))
        for robot in scenario.robots
        for at in [complex(robot.x, robot.y) * turn + shift]
    ]
    actual = positions(Simulation(replace(scenario, robots=tuple(moved))))
    np.testing.assert_allclose(actual, positions(Simulation(scenario)) * turn + shift, atol=1e-6)


def test_the_quark_rotates_in_place_then_advances_its_length():
    simulation = simulation_of("robots=1", "motion.advance=0.3", "duration=200")
    quark, ends, cycle = simulation.controller.quark, [], 0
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
    mixed = [len(set(simulation.controller.quark.advancing)) == 2 for _ in simulation.run()]
    assert np.mean(mixed) > 0.3


def test_bodies_keep_to_their_speed_and_acceleration_limits():
    bodies = Bodies(Fleet(load_scenario("school", ["robots=1"])))
    history = []
    for _ in range(20):
        bodies.step(Command(np.array([9.0]), np.array([-90.0])), 0.05)
        history.append(np.ravel(bodies.velocity))
    np.testing.assert_allclose(history[0], [0.05, -0.3])
    assert np.all(np.abs(history) <= [0.21, 2.6])
    assert np.all(np.abs(history[-1]) > [0.05, 1.0])


def test_a_steady_command_drives_a_circle():
    bodies = Bodies(Fleet(load_scenario("school", ["robots=1"])))
    bodies.velocity = command = Command(np.array([0.1]), np.array([0.5]))
    start = bodies.pose
    for _ in range(10):
        bodies.step(command, np.pi / 5)
    assert bodies.pose.position == pytest.approx(0.4j * direction(start.heading))
    assert abs(wrap(bodies.pose.heading - start.heading)) == pytest.approx(np.pi)


@pytest.mark.parametrize("count", [2, 4, 20, 500])
@pytest.mark.parametrize("seed", range(3))
def test_a_count_is_scattered_as_one_group_outside_repulsion(count, seed):
    robots = place_robots(load_scenario("school", [f"robots={count}", f"seed={seed}"]))
    position = start_poses(robots).position
    assert groups(position, 1.016) == 1
    assert nearest_distances(position).min() >= 0.635


def test_draws_have_their_distribution_and_are_independent():
    fish = Random.seeded(np.array([7]), np.arange(20_000))
    draws = [fish.at(0).normal("a"), fish.at(1).normal("a"), *fish.at(0).normal("b", 2).T]
    draws.append(np.roll(draws[0], 1))
    np.testing.assert_allclose(np.mean(draws, axis=1), 0, atol=0.03)
    np.testing.assert_allclose(np.cov(draws), np.eye(5), atol=0.04)


def test_the_simulator_imports_no_ros():
    code = (
        "import sys; from fish_school.cli import main; main(['sim', '--duration', '1']); "
        "sys.exit(any(m.startswith(('rclpy', 'fish_school.ros')) for m in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
