"""How soon odometry alone goes wrong. Prints the table in docs/robots.md."""

import numpy as np

from fish_school.parallel.workers import in_parallel
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = range(100)
CASES = {
    "0.5% slip": "wheel_slip: 0.005",
    "2% slip": "wheel_slip: 0.02",
    "2% slip, and a lidar for the guard": "wheel_slip: 0.02, scan_topic: scan",
    "2% slip, and a gyro that drifts by 3.7 deg a minute": "wheel_slip: 0.02, gyro_drift_deg: 3.7",
    "wheels 1% apart": "wheel_mismatch: 0.01",
}


def _row(name: str, base: str) -> str:
    changes = [f"base={{{base}}}", "world.arena=[-2, -2, 2, 2]", "duration=600"]
    scenario = load_scenario("school", changes)
    simulation, exceeded = RobotSimulation(scenario, SEEDS), np.full(len(SEEDS), np.inf)
    for time, (position, _) in simulation.run():
        error = np.abs(simulation.estimated_poses.position - position).max(axis=1)
        exceeded = np.minimum(exceeded, np.where(error > scenario.guard.pose_error, time, np.inf))
    touched = sum(simulation.encounters(school).contacts > 0 for school in range(len(SEEDS)))
    figures = f"{np.median(exceeded):.0f} s | {np.median(error):.2f} m | {touched} of {len(SEEDS)}"
    return f"| {name} | {figures} |"


if __name__ == "__main__":
    rows = dict(in_parallel(_row, {name: (name, base) for name, base in CASES.items()}))
    print(*(rows[name] for name in CASES), sep="\n")
