"""Schools among walls, with the guard on and over the faulty link."""

import numpy as np
import pytest
from floors import DOOR
from helpers import simulation_of

from benchmarks.cohesion import LINKS
from benchmarks.rooms import journeys, roaming
from fish_school.analysis.measuring.measures import expanse
from fish_school.control.states import State

SCHOOL = ["rule.name=cohesive", "robots=6", f"link={LINKS['faulty']}", "record_period=1"]
ROW_OF_PILLARS = [{"x": 0, "y": y / 10} for y in range(-29, 30, 3) if not 8 < y < 24]


def paths(simulation):
    """Run until all rest. Shaped (seconds, seeds, robots)."""
    found = []
    for _, poses in simulation.run():
        found.append(poses.position)
        if (simulation.controller.state == State.ARRIVED).all():
            break
    assert not any(simulation.encounters(school).contacts for school in range(len(found[0])))
    return np.array(found)


def arrives(simulation, goal, within=2.0):
    found = paths(simulation)
    assert (simulation.controller.state == State.ARRIVED).all()
    assert np.abs(found[-1] - goal).max() < within
    return found


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["quark", "smooth"])
def test_six_robots_cross_the_office_between_random_places(mode):
    found = journeys([f"motion.mode={mode}"], range(10))
    assert np.isfinite(found.time).all()
    assert np.median(found.time / found.ideal_time) < 2
    assert found.as_one_group.mean() > 0.9
    assert not found.contacts.any()


@pytest.mark.slow
def test_a_school_files_through_a_door_and_closes_up_again():
    simulation = simulation_of(*SCHOOL, DOOR, "goal={x: 7.5, y: 0}", "duration=200", seeds=range(6))
    found = arrives(simulation, 7.5)
    in_door, beyond = (
        expanse(found[(found.real.mean(axis=2) > x).argmax(axis=0), range(6)]).mean()
        for x in (1, 5.5)
    )
    assert beyond < 0.85 < 1 < in_door


@pytest.mark.slow
def test_a_school_keeps_to_one_side_of_a_block():
    block = "[[0, -1.5, 0, 1.5], [0, 1.5, 3, 1.5], [3, 1.5, 3, -1.5], [3, -1.5, 0, -1.5]]"
    world = f"world={{arena: [-6, -5, 9, 5], walls: {block}, start: [-3.5, 0]}}"
    simulation = simulation_of(*SCHOOL, world, "goal={x: 6, y: 0}", "duration=200", seeds=range(8))
    found = arrives(simulation, 6)
    sides = np.take_along_axis(found.imag, (found.real > 1.5).argmax(axis=0)[None], 0)[0] > 0
    assert set(sides.sum(axis=1)) == {0, 6}


@pytest.mark.slow
def test_a_row_of_pillars_is_a_wall_with_a_door():
    world = f"world={{arena: [-4, -3, 5, 3], obstacles: {ROW_OF_PILLARS}, start: [-2, -1]}}"
    goal = "goal={x: 3, y: -1}"
    arrives(simulation_of(*SCHOOL, world, goal, "duration=200", seeds=range(6)), 3 - 1j, 2.5)


@pytest.mark.slow
def test_the_uninformed_follow_through_a_door():
    goal = "goal={x: 3, y: 1, informed: 0.5}"
    arrives(simulation_of(*SCHOOL, DOOR, goal, "duration=300", seeds=range(6)), 3 + 1j, 3.2)


@pytest.mark.slow
def test_a_school_without_a_goal_roams_and_does_not_wedge():
    halt, whole, contacts = roaming([], range(6), duration=200)
    assert halt.max() < 60
    assert whole.mean() > 0.8
    assert not contacts.any()


@pytest.mark.slow
def test_waypoints_in_other_rooms_are_visited_in_turn():
    goal = "goal={x: -2, y: -1.5, waypoints: [{x: 3, y: 2}, {x: 4, y: -2}]}"
    simulation = simulation_of(*SCHOOL, "robots=3", DOOR, goal, "duration=300", seeds=range(4))
    misses = np.abs(arrives(simulation, -2 - 1.5j)[..., None] - [3 + 2j, 4 - 2j])
    assert misses.min(axis=0).max() < 1.4
    assert (np.diff(misses.argmin(axis=0)) > 0).all()


@pytest.mark.slow
def test_a_school_goes_through_a_door_and_back_without_meeting_itself():
    goal = "goal={x: -2.5, y: 0, waypoints: [{x: 2, y: 0}]}"
    found = arrives(simulation_of(*SCHOOL, DOOR, goal, "duration=300", seeds=range(8)), -2.5, 2.5)
    assert np.abs(found - 2).min(axis=0).max() < 3.2


@pytest.mark.slow
def test_a_school_from_far_off_goes_round_a_long_wall_on_an_open_floor():
    changes = ["world={walls: [[2, -8, 2, 8]], start: [-5, 1]}", "goal={x: 6, y: 0}", "robots=4"]
    arrives(simulation_of(*SCHOOL, *changes, "duration=350", "dt=0.1", seeds=range(4)), 6)


@pytest.mark.slow
def test_a_school_arrives_even_if_its_zones_are_too_small_for_the_guard():
    robots = "robots=[{x: -2, y: 0}, {x: -2, y: 0.8}, {x: -2, y: -0.8}, {x: -2.8, y: 0}]"
    zones = (
        "rule={name: couzin, repulsion_radius: 0, orientation_radius: 0.2, attraction_radius: 1}"
    )
    simulation = simulation_of(DOOR, robots, zones, "goal={x: 3, y: 0}", "duration=200")
    arrives(simulation, 3)


def test_a_lone_robot_rests_within_the_goals_radius():
    changes = ["robots=[{x: 1, y: 0}]", "goal={x: 3, y: 1, radius: 0.2}", "dt=0.1"]
    arrives(simulation_of(DOOR, *changes), 3 + 1j, within=0.2)


def test_the_foremost_waits_for_a_straggler():
    robots = "robots=[{x: 1, y: 0}, {x: -3, y: 2}]"
    simulation = simulation_of(*SCHOOL, DOOR, robots, "goal={x: 4, y: 0}", "duration=90", "dt=0.1")
    front, straggler = arrives(simulation, 4)[:, 0].T
    assert np.abs(front[straggler.real < -1.2] - 1).max() < 0.1


def test_a_peer_behind_a_wall_is_no_neighbour():
    robots = "robots=[{x: -0.7, y: 2, heading_deg: -90}, {x: 0.7, y: 2, heading_deg: -90}]"
    walled, unwalled = (simulation_of(robots, world, "duration=2") for world in (DOOR, "seed=1"))
    for simulation in (walled, unwalled):
        simulation.finish()
    assert not walled.controller.planner.rule_follower.heeded.any()
    assert unwalled.controller.planner.rule_follower.heeded.sum() == 2


@pytest.mark.slow
@pytest.mark.parametrize("walls", [True, False], ids=["in a door", "on an open floor"])
def test_a_robot_that_is_kept_from_its_goal_says_so(walls):
    ring = 1.2 * np.exp(2j * np.pi * np.arange(24) / 24) - 2
    centres = [0j] if walls else ring.tolist()
    unlisted = [{"x": at.real, "y": at.imag, "radius": 0.3, "listed": False} for at in centres]
    changes = [*[DOOR] * walls, f"world.obstacles={unlisted}", "robots=[{x: -2, y: 0}]"]
    changes += ["base.scan_topic=scan", "goal={x: 4, y: 0}", "dt=0.1", "record_period=1"]
    simulation, to_go = simulation_of(*changes, "duration=200"), []
    for _, poses in simulation.run():
        to_go.append(abs(poses.position.item() - 4))
        if simulation.controller.state == State.NO_PROGRESS:
            break
    assert simulation.controller.state == State.NO_PROGRESS
    assert 0 <= to_go[-61] - min(to_go[-61:]) < 0.15, "it has made no progress for a minute"
    assert min(to_go[:-64]) > min(to_go) + 0.01, "but it did just before"
    assert not simulation.encounters(0).contacts


def test_a_robot_that_pillars_fence_off_from_its_goal_stands_and_says_so_at_once():
    fence = [{"x": 0, "y": y / 10} for y in range(-29, 30, 3)]
    world = f"world={{arena: [-4, -3, 5, 3], obstacles: {fence}}}"
    simulation = simulation_of(world, "robots=[{x: -2, y: 0}]", "goal={x: 3, y: 0}", "duration=2")
    assert simulation.finish().position == -2
    assert simulation.controller.state == State.NO_PROGRESS
    assert "cannot be reached" in simulation.scenario.goal_problem(3, [-2])
