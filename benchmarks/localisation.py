"""How well four Burgers stay located by their lidars. Prints the table in docs/localisation.md.

The localiser was tuned on seeds under 1000, and these are others.
"""

from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from benchmarks.cohesion import LINKS
from fish_school.control.states import State
from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import Pose, direction
from fish_school.parallel.workers import in_parallel
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

FIRST_SEED = 3001
ARENA = ["world.map=null", "world.arena=[-2, -2, 2, 2]"]
_SCHOOL = ["robots=4", "world.start=null", "goal=null", "record_period=1"]
_FAULTS = ["base.wheel_slip=0.02", "base.wheel_mismatch=0.01", f"link={LINKS['faulty']}"]
_SEEDS_AT_ONCE = 25


class Runs(NamedTuple):
    """The first axis is for the seeds."""

    error: Floats
    """Of each robot's own position, once a second, m."""
    stated: Floats
    """The uncertainty that it gave for that, m."""
    moving: Floats
    """The share of the time in which the robots drove forward."""
    state: Ints
    """Of each robot at the end."""
    contacts: Ints


def set_off(changes: Sequence[str], seeds: Sequence[int]) -> RobotSimulation:
    """Return schools whose robots each stand 20 cm and 10 degrees from where they think they do."""
    scenario = load_scenario("office", [*_SCHOOL, *_FAULTS, "base.pose_source=lidar", *changes])
    simulation = RobotSimulation(scenario, seeds)
    random, (position, heading) = simulation.batch.random, simulation.bodies.pose
    marks = Pose(
        position + 0.2 * direction(random.angle("off the mark")),
        heading + np.radians(10) * np.sign(random.angle("askew")),
    )
    simulation.controller.estimator.localiser.place(np.arange(len(position)), marks)
    return simulation


def watch(simulation: RobotSimulation) -> Runs:
    """Run a simulation to its end."""
    estimator, schools = simulation.controller.estimator, len(simulation.poses.position)
    errors, stated, moving = [], [], []
    for _ in range(round(simulation.scenario.duration)):
        for _ in range(round(1 / simulation.scenario.dt)):
            truth = simulation.bodies.pose.position
            simulation.step()
            moving.append(simulation.bodies.velocity.speed > 0)
        errors.append(np.abs(estimator.pose.position - truth))
        stated.append(estimator.localiser.uncertainty[0])
    by_row = (np.transpose(errors), np.transpose(stated), np.mean(moving, axis=0))
    error, bound, share = (each.reshape(schools, -1) for each in by_row)
    contacts = np.array([simulation.encounters(school).contacts for school in range(schools)])
    state = simulation.controller.state.reshape(schools, -1)
    return Runs(error, bound, share.mean(axis=1), state, contacts)


def _runs(changes: Sequence[str], seeds: Sequence[int]) -> tuple[Runs, Floats]:
    mocap = watch(set_off([*changes, "base.pose_source=mocap"], seeds))
    return watch(set_off(changes, seeds)), mocap.moving


def _row(name: str, parts: Sequence[tuple[Runs, Floats]]) -> str:
    runs = Runs._make(map(np.concatenate, zip(*(each for each, _ in parts), strict=True)))
    under_mocap = np.concatenate([moving for _, moving in parts]).mean()
    held = runs.state >= State.LOCATING
    cells = [name, f"{(runs.contacts > 0).sum()} of {len(runs.contacts)}"]
    cells += [f"{100 * each:.1f} cm" for each in np.percentile(runs.error, [50, 95, 100])]
    cells += [
        f"{np.mean(runs.error <= runs.stated):.2%}",
        f"{runs.moving.mean() / under_mocap:.0%}",
    ]
    labels = [State(each).label for each in runs.state[held]]
    cells += [", ".join(f"{labels.count(each)} `{each}`" for each in sorted({*labels})) or "none"]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("floors", nargs="+", help="arena, office, or the path of a map")
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--minutes", type=float, default=10)
    options = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + options.runs)
    for floor in options.floors:
        changes = {"arena": ARENA, "office": []}.get(floor, [f"world.map={floor}"])
        changes = [*changes, f"duration={60 * options.minutes}"]
        firsts = range(0, len(seeds), _SEEDS_AT_ONCE)
        tasks = {first: (changes, seeds[first : first + _SEEDS_AT_ONCE]) for first in firsts}
        results = dict(tqdm(in_parallel(_runs, tasks), total=len(tasks), disable=None))
        print(_row(f"`{Path(floor).stem}`", [results[first] for first in firsts]), flush=True)
