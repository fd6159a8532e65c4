"""Whether a school finds its way on a map, from random starts to random goals.

Give the folder that has depot.yaml, maze.yaml and tb3_sandbox.yaml. The steering was tuned on
seeds under 1000, and these are others.
"""

import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cohesion import LINKS
from benchmarks.tables import Row, run_cases, write_table
from fish_school.analysis.measuring.measures import groups
from fish_school.control.behaviour.route import Route, Survey
from fish_school.control.behaviour.wayfinding import Wayfinder
from fish_school.control.states import State
from fish_school.floor.cost_to_go import CostToGo
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.randomness import Random
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.school_size import MAX_REST_TOLERANCES, SchoolSize
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = range(2001, 2101)
ROBOTS = {"office": 6, "depot": 20, "maze": 6, "tb3_sandbox": 4}
MIN_WAY = 2.0  # m from the start to the goal
_ANYWHERE = ["world.start=null", "goal=null", f"link={LINKS['faulty']}", "record_period=1"]
_WEDGED = 0.3  # m within which a robot that stays has halted
_TIME_LIMIT, _TIME_TO_SPARE = 4.0, 120.0  # times the shortest way's time, plus seconds


class Journeys(NamedTuple):
    """One element for each seed."""

    time: Floats
    """Until all had arrived, s; infinite if they did not."""
    ideal_time: Floats
    """Of the shortest way at cruise speed, from where the robots start on average, s."""
    as_one_group: Floats
    """The share of that time."""
    furthest: Floats
    """The way that the last robot had left to the goal, m."""
    contacts: Floats


class _RouteForEachSchool(Route):
    """Lets schools with different goals share one simulation, which is many times faster."""

    def __init__(self, routes: Sequence[Route]) -> None:
        self._routes = routes

    def work(self) -> None:
        for route in self._routes:
            route.work()

    def survey(self, position: Vectors) -> Survey:
        parts = zip(self._routes, np.split(position, len(self._routes)), strict=True)
        surveys = [route.survey(part) for route, part in parts]
        return Survey._make(map(np.concatenate, zip(*surveys, strict=True)))


def random_goal(grid: FloorGrid, start: complex, seed: int) -> complex:
    """Return any point that a robot can reach from `start`, at least MIN_WAY from it."""
    cells = np.flatnonzero(grid.region == grid.region[grid.passable_cell(np.array(start))])
    places = grid.centre(cells)
    places = places[np.abs(places - start) >= MIN_WAY]
    draw = Random.seeded(np.array([seed]), np.array([0])).uniform("goal")[0]
    return complex(places[int(draw * len(places))])


def send_off(
    changes: Sequence[str], seeds: Sequence[int]
) -> tuple[RobotSimulation, list[CostToGo]]:
    """Return a school for each seed, each with a goal of its own, and the shortest ways there."""
    scenario = load_scenario("office", [*_ANYWHERE, *changes, "duration=100000"])
    simulation = RobotSimulation(scenario, seeds)
    grid, wayfinder = scenario.floor_grid, simulation.controller.planner.goals
    assert grid and isinstance(wayfinder, Wayfinder)
    starts, count = simulation.poses.position[:, 0], scenario.count
    goals = [random_goal(grid, *each) for each in zip(starts, seeds, strict=True)]
    wayfinder.set_route(goals[:1])
    radius = SchoolSize(scenario).radius(scenario.rule)
    wayfinder.way = _RouteForEachSchool(
        [Route(grid, np.array([goal]), radius, count) for goal in goals]
    )
    return simulation, [CostToGo(grid, goal, school_radius=0).finish() for goal in goals]


def journeys(changes: Sequence[str], seeds: Sequence[int]) -> Journeys:
    """Run `office` with changes, such as another map. All must rest within reach of the goal."""
    simulation, shortest = send_off(changes, seeds)
    scenario = simulation.scenario

    def to_go() -> Floats:
        pairs = zip(shortest, simulation.poses.position, strict=True)
        return np.array([field.distance(position) for field, position in pairs])

    ideal_time = to_go().mean(axis=1) / scenario.motion.speed
    limit = _TIME_LIMIT * ideal_time + _TIME_TO_SPARE
    arrived_at, whole = np.full(len(seeds), np.inf), []
    for time, (position, _) in simulation.run():
        resting = (simulation.controller.state == State.ARRIVED).reshape(position.shape).all(axis=1)
        arrived_at = np.where(resting, np.minimum(arrived_at, time), np.inf)
        under_way = ~resting & (time < limit)
        if not under_way.any():
            break
        as_one = np.full(len(seeds), np.nan)
        for school in np.flatnonzero(under_way):
            as_one[school] = groups(position[school], scenario.rule.attraction_radius) == 1
        whole.append(as_one)
    furthest = to_go().max(axis=1)
    reach = MAX_REST_TOLERANCES * SchoolSize(scenario).tolerance(scenario.rule)
    arrived_at[(arrived_at > limit) | (furthest > reach)] = np.inf
    return Journeys(
        arrived_at, ideal_time, np.nanmean(whole, axis=0), furthest, _contacts(simulation)
    )


def roaming(
    changes: Sequence[str], seeds: Sequence[int], duration: float = 600
) -> tuple[Floats, Floats, Floats]:
    """Return each goalless run's longest halt (s), share of the time as one group, and contacts."""
    scenario = load_scenario("office", [*_ANYWHERE, *changes, f"duration={duration}"])
    simulation = RobotSimulation(scenario, seeds)
    anchor = simulation.poses.position
    moved_at, halt, whole = np.zeros(anchor.shape), np.zeros(len(seeds)), []
    for time, (position, _) in simulation.run():
        moved = np.abs(position - anchor) > _WEDGED
        anchor, moved_at = np.where(moved, position, anchor), np.where(moved, time, moved_at)
        halt = np.maximum(halt, (time - moved_at).max(axis=1))
        if simulation.steps % 100 == 0:
            whole.append([groups(each, scenario.rule.attraction_radius) == 1 for each in position])
    return halt, np.mean(whole, axis=0), _contacts(simulation)


def _contacts(simulation: RobotSimulation) -> Floats:
    schools = range(len(simulation.poses.position))
    return np.array([simulation.encounters(school).contacts for school in schools])


def _school(floor: str, maps: Path, robots: int, rule: str, mode: str) -> list[str]:
    changes = [f"rule.name={rule}", f"robots={robots}", f"motion.mode={mode}"]
    return changes if floor == "office" else [*changes, f"world.map={maps / floor}.yaml"]


def _journey_row(floor: str, maps: Path, robots: int, rule: str, mode: str, informed: float) -> Row:
    found = journeys(
        [*_school(floor, maps, robots, rule, mode), f"goal.informed={informed}"], SEEDS
    )
    count = robots if informed == 1 else f"{robots}, {math.ceil(informed * robots)} informed"
    cells = [f"`{floor}`", count, f"`{rule}`", mode, np.isfinite(found.time).sum()]
    cells += [f"{np.median(found.time / found.ideal_time):.2f}", f"{found.as_one_group.mean():.0%}"]
    return [*cells, (found.contacts > 0).sum()]


def _roaming_row(floor: str, maps: Path, robots: int) -> Row:
    halt, whole, contacts = roaming(_school(floor, maps, robots, "cohesive", "quark"), SEEDS)
    halts = f"{np.median(halt):.0f} s, {halt.max():.0f} s"
    return f"`{floor}`", robots, halts, f"{whole.mean():.0%}", (contacts > 0).sum()


def main(folder: str) -> None:
    """Write the tables of journeys and of roaming."""
    maps = Path(folder).resolve()
    cases = [
        (floor, maps, *school, 1.0)
        for floor, robots in ROBOTS.items()
        for school in [
            (robots, "cohesive", "quark"),
            (robots, "cohesive", "smooth"),
            (3, "bhooshan", "quark"),
        ]
    ]
    cases += [("office", maps, 6, "cohesive", "quark", informed) for informed in (0.5, 0.1)]
    header = ["Floor", "Robots", "Rule", "Mode", "Arrived", "Median time over the ideal"]
    last = ["Time as one group", "Runs with contact"]
    write_table("rooms journeys", header + last, run_cases(_journey_row, cases))
    small = [(floor, maps, robots) for floor, robots in ROBOTS.items() if robots <= 6]
    header = ["Floor", "Robots", "Longest halt: median, worst"]
    write_table("rooms roaming", header + last, run_cases(_roaming_row, small))


if __name__ == "__main__":
    main(*sys.argv[1:])
