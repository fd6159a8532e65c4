"""Seeded headless runs that try to make robots touch."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.tables import Row, run_cases, write_table
from fish_school.rules import Fish, Floats, Neighbours, Rule, Vectors, direction
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

COUNTS = (2, 4, 8, 16, 30)
RULES = {"bhooshan": "bhooshan", "ramming": "benchmarks.contacts:Ramming"}
LINKS = {
    "perfect": "{}",
    "faulty": "{delay: 0.3, loss: 0.3, position_noise: 0.02}",
}
GUARDS = {
    "on": "guard.enabled=true",
    "on, lighter traffic": "base.pose_sharing=reports",
    "off": "guard.enabled=false",
}
SEEDS_A_CASE = 25


@dataclass(frozen=True)
class Ramming(Rule):
    """Steer straight at the nearest neighbour, as fast as allowed."""

    def steer(self, fish: Fish, neighbours: Neighbours) -> Vectors:
        """Ask for far more than the top speed."""
        return 100 * direction(np.angle(neighbours.offset[:, 0]))


class Outcome(NamedTuple):
    """One element a run."""

    robot_gap: Floats
    """Least gap between two bodies, m; negative is a contact."""
    world_gap: Floats
    """Least gap between a body and a wall or an obstacle, m."""
    moving: Floats
    """Share of the time that the robots drive forward."""
    longest_halt: Floats
    """Longest time that a robot went without driving forward, s."""


def tight_arena(count: int) -> str:
    """Return a walled square with two pillars that has about a square metre a robot."""
    half = round(0.5 * count**0.5 + 0.5, 2)
    pillars = [f"{{x: {side * half / 2}, y: {side * half / 2}, radius: 0.15}}" for side in (1, -1)]
    return f"{{arena: [-{half}, -{half}, {half}, {half}], obstacles: [{', '.join(pillars)}]}}"


def run(overrides: Sequence[str], seeds: Sequence[int]) -> Outcome:
    """Watch the true poses of one run for each seed, at every step."""
    scenario = load_scenario("school", overrides)
    simulation = RobotSimulation(scenario, seeds)
    radius, shape = scenario.base.radius, simulation.poses.heading.shape
    first, second = np.triu_indices(shape[1], 1)
    robot_gap, world_gap = np.full((2, len(seeds)), np.inf)
    moving, halt, longest_halt = np.zeros((3, *shape))
    for _, (position, _) in simulation.run():
        apart = np.abs(position[:, first] - position[:, second]).min(axis=1, initial=np.inf)
        robot_gap = np.minimum(robot_gap, apart - 2 * radius)
        world_gap = np.minimum(
            world_gap, scenario.world.floor.clearance(position).min(axis=1) - radius
        )
        driving = simulation.bodies.velocity.speed.reshape(shape) > 0.01
        moving += driving
        halt = (halt + scenario.dt) * ~driving
        longest_halt = np.maximum(longest_halt, halt)
    share = moving.mean(axis=1) / simulation.total_steps
    return Outcome(robot_gap, world_gap, share, longest_halt.max(axis=1))


def _row(guard: str, floor: str, rule: str) -> Row:
    outcomes = []
    for link, (index, count) in product(LINKS.values(), enumerate(COUNTS)):
        overrides = [f"robots={count}", f"rule.name={RULES[rule]}", f"link={link}", GUARDS[guard]]
        overrides += ["duration=120", "motion.look_ahead=0"]
        overrides += [f"world={tight_arena(count)}"] if floor == "arena" else []
        outcomes.append(run(overrides, range(index * SEEDS_A_CASE, (index + 1) * SEEDS_A_CASE)))
    robot_gap, world_gap, moving, halt = np.concatenate(outcomes, axis=1)
    contacts = (np.minimum(robot_gap, world_gap) <= 0).sum()
    gaps = [
        f"{gap.min():.3f} m" if 0 < gap.min() < np.inf else "" for gap in (robot_gap, world_gap)
    ]
    cells = [guard, floor, f"`{rule}`", f"{contacts} of {len(moving)}", *gaps]
    return [*cells, f"{moving.mean():.0%}", f"{halt.max():.0f} s"]


if __name__ == "__main__":
    header = ["Guard", "Floor", "Rule", "Runs with contact", "Least gap to a robot"]
    header += ["To a wall or pillar", "Time driving", "Longest halt"]
    write_table("contacts", header, run_cases(_row, product(GUARDS, ["open", "arena"], RULES)))
