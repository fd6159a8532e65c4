import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from helpers import simulation_of

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.maths.geometry import direction, wrap
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.bodies import Bodies
from fish_school.sim.robots.simulation import RobotSimulation


def positions(simulation):
    return np.array([poses.position for _, poses in simulation.run()])


def test_a_seed_decides_the_run_whoever_shares_the_arrays():
    together = positions(simulation_of("duration=20", "robots=6", seeds=[3, 4, 5]))
    alone = positions(simulation_of("duration=20", "robots=6", "seed=4"))
    np.testing.assert_allclose(together[:, 1], alone[:, 0], atol=1e-9)
    assert np.abs(together[-1, 0] - together[-1, 1]).min() > 0.01


def test_moving_the_start_poses_moves_the_whole_run():
    scenario, turn, shift = load_scenario("paper3", ["duration=15"]), direction(1.0), 30 - 7j
    moved = [
        replace(robot, x=at.real, y=at.imag, heading_deg=robot.heading_deg + np.degrees(1.0))
        for robot in scenario.robots
        for at in [complex(robot.x, robot.y) * turn + shift]
    ]
    actual = positions(RobotSimulation(replace(scenario, robots=tuple(moved))))
    np.testing.assert_allclose(
        actual, positions(RobotSimulation(scenario)) * turn + shift, atol=1e-6
    )


def test_bodies_keep_to_their_speed_and_acceleration_limits():
    bodies = Bodies(RobotBatch(load_scenario("school", ["robots=1"])), 0.05)
    history = []
    for _ in range(20):
        bodies.step(Command(np.array([9.0]), np.array([-90.0])))
        history.append(np.ravel(bodies.velocity))
    np.testing.assert_allclose(history[0], [0.05, -0.3])
    assert np.all(np.abs(history) <= [0.21, 2.6])
    assert np.all(np.abs(history[-1]) > [0.05, 1.0])


def test_a_command_acts_after_its_lag_and_a_motor_follows_by_its_time_constant():
    robots = "[{x: 0, y: 0}, {x: 1, y: 0, base: {command_lag: 0.3, motor_time_constant: 0.2}}]"
    bodies = Bodies(RobotBatch(load_scenario("school", [f"robots={robots}"])), 0.05)
    speeds = []
    for _ in range(10):
        bodies.step(Command(np.full(2, 0.05), np.zeros(2)))
        speeds.append(bodies.velocity.speed)
    prompt, late = np.transpose(speeds)
    np.testing.assert_allclose(prompt, 0.05)
    assert list(late[:6]) == [0] * 6
    assert late[9] == pytest.approx(0.05 * (1 - 1 / np.e))


def test_a_steady_command_drives_a_circle():
    bodies = Bodies(RobotBatch(load_scenario("school", ["robots=1"])), np.pi / 5)
    bodies.velocity = command = Command(np.array([0.1]), np.array([0.5]))
    start = bodies.pose
    for _ in range(10):
        bodies.step(command)
    assert bodies.pose.position == pytest.approx(0.4j * direction(start.heading))
    assert abs(wrap(bodies.pose.heading - start.heading)) == pytest.approx(np.pi)


def test_the_simulator_imports_no_ros():
    code = (
        "import sys; from fish_school.cli import main; main(['sim', '--duration', '1']); "
        "sys.exit(any(m.startswith(('rclpy', 'fish_school.ros')) for m in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
