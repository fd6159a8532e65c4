"""The life of a school with goals, and with robots that join and leave."""

import numpy as np
import pytest
from helpers import simulation_of

from benchmarks.cohesion import LINKS, journey
from fish_school.analysis.measuring.measures import groups, polarisation_deg
from fish_school.control.states import State
from fish_school.scenario.goal import Goal

COHESIVE = "rule.name=cohesive"


def run_until(simulation, time):
    while simulation.time < time:
        simulation.step()
    return simulation.poses.position


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes", [[], ["world.obstacles=[]", "goal.informed=0.2"]], ids=["pillars", "few know"]
)
def test_twenty_robots_gather_at_the_goal_and_rest(changes):
    arrived_at, centre, _ = journey(changes, range(3))
    assert arrived_at.max() < 400
    assert centre.max() < 1.5


@pytest.mark.parametrize("rule", ["bhooshan", "couzin", "cohesive"])
@pytest.mark.slow
def test_waypoints_are_visited_in_turn_under_any_rule(rule):
    route = "goal={x: 0, y: 4, waypoints: [{x: 4, y: 0}, {x: 4, y: 4}]}"
    simulation = simulation_of(
        f"rule.name={rule}", "robots=3", route, "duration=250", "dt=0.1", seeds=range(5)
    )
    centres = np.array([poses.position.mean(axis=1) for _, poses in simulation.run()])
    misses = np.abs(centres[..., None] - [4, 4 + 4j, 4j])
    assert np.median(misses.min(axis=0), axis=0).max() < 1
    assert np.all(np.diff(misses.argmin(axis=0), axis=1) > 0)
    assert np.mean(simulation.controller.state == State.ARRIVED) > 0.8


@pytest.mark.slow
def test_a_new_goal_wakes_the_uninformed_too():
    changes = [COHESIVE, "robots=10", "goal={x: 4, y: 0, informed: 0.2}", f"link={LINKS['faulty']}"]
    simulation = simulation_of(*changes, seeds=range(4))
    for goal, time in [(4, 120), (4 + 6j, 280)]:
        simulation.controller.planner.goals.set_route([goal])
        resting = run_until(simulation, time - 20)
        assert np.all(simulation.controller.state == State.ARRIVED)
        assert np.abs(resting.mean(axis=1) - goal).max() < 1.5
        np.testing.assert_array_equal(run_until(simulation, time), resting)


@pytest.mark.parametrize(
    ("count", "share", "expected"), [(20, 0.2, 4), (3, 0.1, 1), (7, 1, 7), (7, 0, 0)]
)
def test_the_informed_share(count, share, expected):
    assert Goal(informed=share).is_informed(np.arange(count)).sum() == expected


@pytest.mark.slow
def test_a_robot_joins_a_running_school_and_leaves_it():
    robots = (
        "robots=[{x: 0, y: 0}, {x: 0, y: 0.8}, {x: 3, y: 2.2, heading_deg: 120, joins_later: true}]"
    )
    simulation = simulation_of(COHESIVE, robots)
    controller, bodies, late = (
        simulation.controller,
        simulation.bodies,
        np.array([False, False, True]),
    )

    def run(seconds, heard, driving):
        for _ in range(round(seconds / 0.05)):
            controller.receive_poses(simulation.time, bodies.pose, ~late | heard)
            bodies.step(controller.step(simulation.time, late & (not driving)))
            simulation.steps += 1
        return bodies.pose

    assert run(20, heard=False, driving=False).position[0].real > 2.4
    joined = run(40, heard=True, driving=True)
    assert groups(joined.position, 1.016) == 1
    assert polarisation_deg(joined.heading) < 5
    left = run(100, heard=True, driving=False)
    assert np.abs(left.position[:2] - left.position[2]).min() > 5
