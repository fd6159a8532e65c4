import numpy as np
import pytest
from helpers import simulation_of

from fish_school.analysis.measuring.formation import formation_error
from fish_school.control.states import State

SEEDS = range(1, 5)
RING = ["formation.shape=ring", "robots=5"]


def run(simulation, until, held=()):
    stopped = np.isin(simulation.batch.own_index, held)
    while simulation.time < until:
        simulation.sense()
        simulation.move(simulation.controller.step(simulation.time, stopped))


def worst_error(simulation, robots):
    schools = simulation.poses.position[:, :robots]
    return max(formation_error(position, simulation.scenario) for position in schools)


def test_a_ring_closes_up_when_a_robot_is_dropped():
    outage = "link.outages=[{robot: fish5, start: 20, duration: 100}]"
    simulation = simulation_of(*RING, outage, seeds=SEEDS)
    run(simulation, 20)
    assert worst_error(simulation, 5) < 0.1 < worst_error(simulation, 4)
    simulation.bodies.pose.position[4::5] += 100  # it is carried off
    run(simulation, 22, held=[4])
    simulation.controller.peers.drop(simulation.time, np.arange(5) == 4)
    run(simulation, 40, held=[4])
    assert worst_error(simulation, 4) < 0.1


def test_a_ring_makes_room_for_a_robot_that_joins():
    robots = "robots=[{x: 0, y: 0}, {x: 1, y: 0}, {x: 0, y: 1}, {x: 1, y: -3, joins_later: true}]"
    outage = "link.outages=[{robot: fish4, start: 0, duration: 15}]"
    simulation = simulation_of(*RING, robots, outage, seeds=SEEDS[:1])
    run(simulation, 15, held=[3])
    assert worst_error(simulation, 3) < 0.1 < worst_error(simulation, 4)
    run(simulation, 55)
    assert worst_error(simulation, 4) < 0.1
    assert simulation.encounters(0).contacts == 0


@pytest.mark.slow
def test_a_stuck_robot_is_left_behind_and_taken_in_again():
    simulation = simulation_of(*RING, "goal={x: 8, y: 0}", seeds=SEEDS)
    run(simulation, 20)
    run(simulation, 170, held=[4])
    states = simulation.controller.state.reshape(-1, 5)
    assert (states[:, :4] == State.ARRIVED).all()
    assert worst_error(simulation, 4) < 0.1
    run(simulation, 250)
    assert (simulation.controller.state == State.ARRIVED).all()
    assert worst_error(simulation, 5) < 0.1
    assert [simulation.encounters(school).contacts for school in range(len(SEEDS))] == [0] * 4


@pytest.mark.slow
def test_robots_that_learn_of_a_shape_at_different_times_come_to_agree():
    simulation = simulation_of("formation.shape=line", "robots=6", seeds=SEEDS)
    run(simulation, 3)
    course = simulation.controller.planner.formation.pilot._course
    course._velocity = np.exp(2j * np.pi * simulation.batch.own_index / 6)
    run(simulation, 80)
    assert worst_error(simulation, 6) < 0.1


@pytest.mark.slow
def test_a_formation_that_is_walled_in_by_what_the_map_lacks_says_so():
    fence = ", ".join(f"{{x: 3, y: {y / 2}, radius: 0.3, listed: false}}" for y in range(-16, 17))
    changes = ["base.scan_topic=scan", f"world.obstacles=[{fence}]", "goal={x: 7, y: 0}"]
    simulation = simulation_of("formation.shape=line", "robots=2", *changes)
    while (simulation.controller.state != State.NO_PROGRESS).any() and simulation.time < 200:
        simulation.step()
    assert 75 < simulation.time < 200, "they come to the fence after 20 s, and try for 60"
    assert simulation.encounters(0).contacts == 0
