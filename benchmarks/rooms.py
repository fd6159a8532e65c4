"""Whether a school finds its way on a map, from random starts to random goals.

Prints the figures for docs/maps.md. Give other maps as `PATH:ROBOTS`. The steering was tuned on
seeds under 1000, and these are others.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from benchmarks.cohesion import LINKS
from fish_school.analysis.measuring.measures import groups
from fish_school.control.behaviour.route import Route, Survey
from fish_school.control.behaviour.wayfinding import Wayfinder
from fish_school.control.states import State
from fish_school.floor.cost_to_go import CostToGo
from fish_school.floor.grid import FloorGrid
from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.randomness import Random
from fish_school.parallel.workers import in_parallel
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.school_size import FURTHEST_REST, SchoolSize
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = range(2001, 2101)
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
    reach = FURTHEST_REST * SchoolSize(scenario).tolerance(scenario.rule)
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


def _row(path: str, robots: str, rule: str, mode: str, informed: str) -> str:
    changes = [f"rule.name={rule}", f"robots={robots}", f"motion.mode={mode}"]
    changes += [f"world.map={path}"] if path else []
    cells = [f"`{Path(path or 'office').stem}`", robots, f"`{rule}`", mode, informed]
    if informed == "no goal":
        halt, whole, contacts = roaming(changes, SEEDS)
        cells += [f"{np.median(halt):.0f} s, {halt.max():.0f} s"]
    else:
        found = journeys([*changes, f"goal.informed={informed}"], SEEDS)
        whole, contacts = found.as_one_group, found.contacts
        cells += [
            f"{np.isfinite(found.time).sum()}",
            f"{np.median(found.time / found.ideal_time):.2f}",
        ]
        cells += [f"{np.median(found.furthest):.1f} m"]
    return f"| {' | '.join(cells)} | {whole.mean():.0%} | {(contacts > 0).sum()} |"


if __name__ == "__main__":
    floors = [("", "6"), *(tuple(each.rsplit(":", 1)) for each in sys.argv[1:])]
    cases = [
        (path, *school, "1")
        for path, robots in floors
        for school in [
            (robots, "cohesive", "quark"),
            (robots, "cohesive", "smooth"),
            ("3", "bhooshan", "quark"),
        ]
    ]
    cases += [("", "6", "cohesive", "quark", informed) for informed in ("0.5", "0.1")]
    cases += [(path, n, "cohesive", "quark", "no goal") for path, n in floors if int(n) <= 6]
    tasks = in_parallel(_row, {case: case for case in cases})
    rows = dict(tqdm(tasks, total=len(cases), disable=None))
    print(*(rows[case] for case in cases), sep="\n")
