"""How often Bhooshan's rule forms a school. Prints the table in docs/model.md."""

import numpy as np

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

print("| Start | Runs that schooled | Their polarisation | Their nearest-neighbour distance |")
print("|---|---|---|---|")
for label, (name, overrides) in CASES.items():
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
    means = "{:.2f} deg | {:.3f} m".format(*np.mean(schooled, axis=0)) if schooled else "- | -"
    print(f"| {label} | {len(schooled)} of {len(SEEDS)} | {means} |")
