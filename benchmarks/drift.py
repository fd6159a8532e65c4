"""How far robots get on odometry alone, and how right they are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.tables import Row, run_cases, write_table
from fish_school.control.states import State
from fish_school.maths.arrays import Flags, Floats
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = range(100)
ARENA = "world.arena=[-2, -2, 2, 2]"
GYRO = "wheel_slip: 0.02, gyro_drift_deg: 3.7"
CASES = {
    "0.5% slip": "wheel_slip: 0.005",
    "2% slip": "wheel_slip: 0.02",
    "2% slip, and a lidar for the guard": "wheel_slip: 0.02, scan_topic: scan",
    "2% slip, and a gyro that drifts by 3.7 deg a minute": GYRO,
    "wheels 1% apart": "wheel_mismatch: 0.01",
}
OPEN_FLOOR = {
    "the same gyro and slip, on an open floor": [f"base={{{GYRO}}}"],
    "the same, with `cohesive`": [f"base={{{GYRO}}}", "rule.name=cohesive"],
    "the same, with Waffles": [
        f"base={{{GYRO}, profile: turtlebot3_waffle}}",
        "rule={name: cohesive, repulsion_radius: 1, orientation_radius: 1.7}",
        "rule.attraction_radius=2.7",
    ],
}


class Outcome(NamedTuple):
    """Each is shaped (seeds, robots), but for the first."""

    touched: Flags
    driven: Floats
    """In m."""
    overrun: Floats
    """The largest ratio of a position's error to its stated uncertainty."""
    gave_up: Flags
    """Whether it ended in `pose_uncertain`."""


def run(changes: Sequence[str], seeds: Sequence[int]) -> Outcome:
    """Watch four robots for ten minutes, or until all stand in `pose_uncertain` for good."""
    scenario = load_scenario("school", ["duration=600", *changes])
    simulation = RobotSimulation(scenario, seeds)
    controller, bodies = simulation.controller, simulation.bodies
    driven, overrun = np.zeros((2, len(simulation.batch)))
    while simulation.steps < simulation.total_steps:
        truth = bodies.pose.position
        simulation.step()
        driven += np.abs(bodies.pose.position - truth)
        error = np.abs(controller.estimator.pose.position - truth)
        overrun = np.maximum(overrun, error / controller.estimator.uncertainty)
        if (controller.state == State.POSE_UNCERTAIN).all() and not np.any(bodies.velocity):
            break
    touched = np.array([simulation.encounters(each).contacts > 0 for each in range(len(seeds))])
    gave_up = controller.state == State.POSE_UNCERTAIN
    shape = len(seeds), -1
    return Outcome(touched, driven.reshape(shape), overrun.reshape(shape), gave_up.reshape(shape))


def _row(name: str, changes: Sequence[str]) -> Row:
    touched, driven, overrun, gave_up = run(changes, SEEDS)
    cells = [name, f"{touched.sum()} of {len(SEEDS)}"]
    cells += [f"{driven.min():.1f}, {np.median(driven):.1f} m", f"{overrun.max():.0%}"]
    return [*cells, f"{gave_up.sum()} of {gave_up.size}"]


if __name__ == "__main__":
    cases = {name: [f"base={{{base}}}", ARENA] for name, base in CASES.items()} | OPEN_FLOOR
    header = ["Odometry", "Runs with contact", "Driven by a robot: least, median"]
    header += [
        "Largest error, as a share of the uncertainty",
        "Robots that end in `pose_uncertain`",
    ]
    write_table("drift", header, run_cases(_row, cases.items()))
