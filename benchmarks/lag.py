"""How often robots school when their bases obey late."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from benchmarks.tables import Row, run_cases, write_table
from fish_school.analysis.measuring.measures import groups, polarisation_deg
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = {"paper3": range(1, 501), "lab": range(1, 101)}  # one that fails mostly fails for good
BASES = {"prompt": "{}", "late": "{command_lag: 0.3, motor_time_constant: 0.15}"}
SCHOOLED_DEG = {"paper3": 1.0, "lab": 5.0}  # a school in an arena is for ever turning


def schooled(name: str, changes: Sequence[str], seeds: Sequence[int]) -> float:
    """Return the share of the time that the schools are one aligned group, in the second half."""
    scenario = load_scenario(name, [*changes, "record_period=1"])
    samples = []
    for time, (position, heading) in RobotSimulation(scenario, seeds).run():
        if time > scenario.duration / 2:
            whole = [groups(school, scenario.rule.attraction_radius) == 1 for school in position]
            samples.append((polarisation_deg(heading) < SCHOOLED_DEG[name]) & whole)
    return float(np.mean(samples))


def _row(name: str, mode: str) -> Row:
    changes = ([f"motion.mode={mode}", f"base={base}"] for base in BASES.values())
    return f"`{name}`", mode, *(f"{schooled(name, each, SEEDS[name]):.1%}" for each in changes)


if __name__ == "__main__":
    rows = run_cases(_row, product(SCHOOLED_DEG, ["quark", "smooth"]))
    write_table("lag", ["Scenario", "Mode", "Schooled, with no lag", "With lag"], rows)
