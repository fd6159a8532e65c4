"""How soon wheel odometry alone goes wrong. Prints the table in docs/robots.md."""

import numpy as np

from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = range(100)

print(
    "| Wheel slip | Pose source | Error exceeds `guard.pose_error` after "
    "| Error at 10 min | Runs with contact |"
)
print("|---|---|---|---|---|")
for slip, source in [(0.005, "odometry"), (0.02, "odometry"), (0.02, "mocap")]:
    changes = [f"base={{wheel_slip: {slip}, pose_source: {source}}}", "world.arena=[-2, -2, 2, 2]"]
    scenario = load_scenario("school", [*changes, "duration=600"])
    simulation, radius = RobotSimulation(scenario, SEEDS), scenario.base.radius
    exceeded, touched = np.full(len(SEEDS), np.inf), np.zeros(len(SEEDS), bool)
    first, second = np.triu_indices(len(scenario.names), 1)
    for time, (position, _) in simulation.run():
        error = np.abs(simulation.estimated_poses.position - position).max(axis=1)
        exceeded = np.minimum(exceeded, np.where(error > scenario.guard.pose_error, time, np.inf))
        touched |= np.abs(position[:, first] - position[:, second]).min(axis=1) <= 2 * radius
        touched |= scenario.world.floor.clearance(position).min(axis=1) <= radius
    after = f"{np.median(exceeded):.0f} s" if np.median(exceeded) < np.inf else "never"
    figures = f"{after} | {np.median(error):.2f} m | {touched.sum()} of {len(SEEDS)}"
    print(f"| {slip:.1%} | {source} | {figures} |")
