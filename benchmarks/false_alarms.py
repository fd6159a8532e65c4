"""Long healthy runs, in which no check of a pose may fire."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.contacts import LINKS
from benchmarks.faults import JitteringSimulation
from benchmarks.tables import Row, run_cases, write_table
from fish_school.control.states import State
from fish_school.scenario.loading import load_scenario

HEALTHY = [
    f"link={LINKS['faulty']}",
    "base={pose_source: mocap, command_lag: 0.3, motor_time_constant: 0.15, wheel_slip: 0.02}",
]
SEEDS_A_CASE = 26  # of `lab`, which is one robot-hour


class Outcome(NamedTuple):
    """Totals over all runs."""

    robot_hours: float
    alarms: int
    """Control periods in which a robot distrusted its own pose, or was held for a fault."""
    waiting: float
    """Share of the time spent waiting for a peer, after the first second."""
    max_residual: float
    """m."""


def run(changes: Sequence[str], seeds: Sequence[int]) -> Outcome:
    """Watch the checks of every robot at every step."""
    simulation = JitteringSimulation(load_scenario("lab", changes), seeds)
    controller, own = simulation.controller, simulation.controller.estimator.check
    alarms, waiting, residual = 0, 0.0, 0.0
    for time, _ in simulation.run():
        if time > 0:
            alarms += int(((own.fault >= 0) | (controller.state >= State.OUTSIDE_ARENA)).sum())
        waiting += (controller.state == State.WAITING).mean() if time > 1 else 0
        residual = max(residual, np.abs(own.anomaly_detector.motion.residual.position).max())
    hours = len(simulation.batch) * simulation.time / 3600
    return Outcome(hours, alarms, waiting / simulation.steps, residual)


def _row(index: int, rule: str, mode: str) -> Row:
    seeds = range(index * SEEDS_A_CASE, (index + 1) * SEEDS_A_CASE)
    found = run([*HEALTHY, f"rule.name={rule}", f"motion.mode={mode}"], seeds)
    cells = [f"`{rule}`", mode, f"{found.robot_hours:.0f}", found.alarms, f"{found.waiting:.3%}"]
    return [*cells, f"{found.max_residual:.3f} m"]


if __name__ == "__main__":
    pairs = product(["cohesive", "bhooshan"], ["quark", "smooth"])
    rows = run_cases(_row, [(index, *pair) for index, pair in enumerate(pairs)])
    header = ["Rule", "Mode", "Robot-hours", "Alarms", "Waiting", "Largest residual"]
    write_table("false_alarms", header, rows)
