"""How often Bhooshan's rule forms a school."""

import numpy as np

from benchmarks.tables import Row, run_cases, write_table
from fish_school.analysis.measuring.measures import measure
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = range(1, 101)
CASES = {
    "the paper's three start poses": ("paper3", []),
    "4 scattered": ("school", []),
    "5 scattered": ("school", ["robots=5"]),
    "8 scattered, 3 neighbours": ("school", ["robots=8", "rule.neighbours=3"]),
}


def _row(label: str, name: str, overrides: list[str]) -> Row:
    scenario = load_scenario(name, [*overrides, "duration=200"])
    rule = scenario.rule
    poses = RobotSimulation(scenario, SEEDS).finish()
    ends = [measure(poses.at(school), rule.attraction_radius) for school in range(len(SEEDS))]
    schooled = [
        (end["polarisation_deg"], end["nnd"])
        for end in ends
        if end["groups"] == 1
        and end["polarisation_deg"] < 1
        and rule.repulsion_radius <= end["nnd"] < rule.orientation_radius
    ]
    polarisation, nnd = np.mean(schooled or [(np.nan, np.nan)], axis=0)
    return label, f"{len(schooled)} of {len(SEEDS)}", f"{polarisation:.2f} deg", f"{nnd:.3f} m"


if __name__ == "__main__":
    header = ["Start", "Schooled", "Their polarisation", "Their nearest-neighbour distance"]
    rows = run_cases(_row, [(label, *case) for label, case in CASES.items()])
    write_table("formation", header, rows)
