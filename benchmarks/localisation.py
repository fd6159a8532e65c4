"""How well four Burgers stay located by their lidars.

Give the folder that has depot.yaml and tb3_sandbox.yaml. The localiser was tuned on seeds under
1000, and these are others.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cohesion import LINKS
from benchmarks.tables import Row, run_cases, write_table
from fish_school.control.states import State
from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

FIRST_SEED = 3001
ARENA = ["world.map=null", "world.arena=[-2, -2, 2, 2]"]
# The floor, the number of runs, and their length in minutes.
CASES = [(floor, 100, 10) for floor in ("arena", "tb3_sandbox", "office")]
CASES += [(floor, 5, 60) for floor, _, _ in CASES] + [("depot", 25, 10)]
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


def _row(maps: Path, floor: str, count: int, minutes: int) -> Row:
    changes = {"arena": ARENA, "office": []}.get(floor, [f"world.map={maps / floor}.yaml"])
    changes, seeds = [*changes, f"duration={60 * minutes}"], range(FIRST_SEED, FIRST_SEED + count)
    batches = [seeds[first : first + _SEEDS_AT_ONCE] for first in range(0, count, _SEEDS_AT_ONCE)]
    parts = [_runs(changes, batch) for batch in batches]
    runs = Runs._make(map(np.concatenate, zip(*(each for each, _ in parts), strict=True)))
    under_mocap = np.concatenate([moving for _, moving in parts]).mean()
    held = runs.state >= State.LOCATING
    cells = [f"`{floor}`", f"{count} of {minutes} min", f"{(runs.contacts > 0).sum()}"]
    cells += ["{:.1f}, {:.1f}, {:.1f} cm".format(*100 * np.percentile(runs.error, [50, 95, 100]))]
    cells += [
        f"{np.mean(runs.error <= runs.stated):.2%}",
        f"{runs.moving.mean() / under_mocap:.0%}",
    ]
    labels = [State(each).label for each in runs.state[held]]
    cells += [", ".join(f"{labels.count(each)} `{each}`" for each in sorted({*labels})) or "none"]
    return cells


def main(folder: str) -> None:
    """Write the table."""
    header = ["Floor", "Runs", "With contact", "Error: median, 95%, most"]
    header += ["Within the stated uncertainty", "Driving", "Robots held at the end"]
    rows = run_cases(_row, [(Path(folder).resolve(), *case) for case in CASES])
    write_table("localisation", header, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
