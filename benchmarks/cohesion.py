"""Whether a school forms, keeps to its arena, and reaches a goal.

`cohesive` was tuned on seeds under 100, and these are others.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from benchmarks.tables import Row, run_cases, write_table
from fish_school.analysis.measuring.measures import groups, nearest_distances, polarisation_deg
from fish_school.control.states import State
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.scenario.loading import load_scenario
from fish_school.sim.robots.simulation import RobotSimulation

SEEDS = range(1001, 1101)
LINKS = {"perfect": "{}", "faulty": "{delay: 0.2, loss: 0.2, position_noise: 0.02}"}
HOLD = 20  # s that a school must last, and over which its speed is taken


def _simulate(name: str, changes: Sequence[str], seeds: Sequence[int]) -> RobotSimulation:
    return RobotSimulation(load_scenario(name, [*changes, "record_period=1"]), seeds)


def _one_group(position: Vectors) -> Flags:
    return np.array([groups(school, 1.651) == 1 for school in position])


def formation(
    changes: Sequence[str], seeds: Sequence[int], loose: bool = False
) -> tuple[Floats, Floats, Floats]:
    """Return when each school formed (s; infinite if never), its relative speed, and its spacing.

    It has formed once it is one group under 5 degrees, if it then stays so for HOLD seconds.
    """
    # The scatter follows the rule's zones, so a loose one is made with wider zones.
    wide = ["rule.repulsion_radius=1.1", "rule.orientation_radius=1.65"] if loose else []
    simulation = _simulate("school", [*changes, *wide, f"duration={300 + HOLD}"], seeds)
    simulation.controller.planner.rule_follower.rule = load_scenario("school", changes).rule
    formed_at, speed, spacing = np.full((3, len(seeds)), np.inf)
    lasted, centres = np.zeros(len(seeds), int), []
    for time, (position, heading) in simulation.run():
        centres.append(position.mean(axis=1))
        lasted = (lasted + 1) * ((polarisation_deg(heading) < 5) & _one_group(position))
        for school in np.flatnonzero((lasted > HOLD) & (formed_at == np.inf)):
            formed_at[school], spacing[school] = (
                time - HOLD,
                nearest_distances(position[school]).mean(),
            )
            speed[school] = abs(centres[-1][school] - centres[-1 - HOLD][school]) / HOLD / 0.127
        if (formed_at < np.inf).all():
            break
    return formed_at, speed, spacing


def arena(changes: Sequence[str], seeds: Sequence[int]) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each `lab` run's least gap (m), longest halt (s), and shares as one and on detours."""
    simulation = RobotSimulation(load_scenario("lab", changes), seeds)
    world, anchor, gap = simulation.scenario.world, simulation.poses.position, np.inf
    moved_at, halt, whole, detours = np.zeros(anchor.shape), np.zeros(len(seeds)), [], []
    for time, (position, _) in simulation.run():
        gap = np.minimum(gap, world.floor.clearance(position).min(axis=1) - 0.124)
        moved = np.abs(position - anchor) > 0.1  # stuck is staying within 10 cm
        anchor, moved_at = np.where(moved, position, anchor), np.where(moved, time, moved_at)
        halt = np.maximum(halt, (time - moved_at).max(axis=1))
        if simulation.steps % 20 == 0:
            whole.append(_one_group(position))
            detours.append(simulation.controller.state.reshape(anchor.shape) == State.AVOIDING)
    least = np.minimum(gap, simulation.min_separation - 0.248)
    return least, halt, np.mean(whole, axis=0), np.mean(detours, axis=(0, 2))


def journey(changes: Sequence[str], seeds: Sequence[int]) -> tuple[Floats, Floats, Floats]:
    """Return when each school of `obstacles` had all arrived (s), and how far off (m) it is.

    All must rest, as one group, within 4 m of the goal. The distances are those of the school's
    centre and of its furthest robot.
    """
    simulation = _simulate("obstacles", [*changes, "duration=600"], seeds)
    arrived_at = np.full(len(seeds), np.inf)
    for time, (position, _) in simulation.run():
        resting = (simulation.controller.state == State.ARRIVED).reshape(position.shape).all(axis=1)
        arrived_at = np.where(resting, np.minimum(arrived_at, time), np.inf)
        if time > arrived_at.max() + HOLD:
            break
    furthest = np.abs(position - 20).max(axis=1)
    arrived_at[(furthest > 4) | ~_one_group(position)] = np.inf
    return arrived_at, np.abs(position.mean(axis=1) - 20), furthest


def _changes(rule: str, mode: str, sharing: str) -> list[str]:
    return [f"rule.name={rule}", f"motion.mode={mode}", f"base.pose_sharing={sharing}"]


def _forming_row(rule: str, count: int, sharing: str) -> Row:
    cases = product(["quark", "smooth"], LINKS.values(), [False, True])
    runs = [
        formation([*_changes(rule, mode, sharing), f"robots={count}", f"link={link}"], SEEDS, loose)
        for mode, link, loose in (cases if rule == "cohesive" else [next(cases)])
    ]
    at, speed, spacing = np.concatenate(runs, axis=1)
    good = at < np.inf
    cells = [f"`{rule}`", count, sharing, f"{good.sum()} of {len(good)}"]
    if not good.any():
        return [*cells, "", "", ""]
    cells += [f"{np.median(at[good]):.0f} s, {at[good].max():.0f} s"]
    cells += [f"{speed[good].mean():.0%}, {speed[good].min():.0%}"]
    return [*cells, f"{spacing[good].min():.2f} to {spacing[good].max():.2f} m"]


def _arena_row(rule: str, mode: str, sharing: str) -> Row:
    gap, halt, whole, _ = arena(_changes(rule, mode, sharing), SEEDS)
    cells = [f"`{rule}`", mode, sharing, f"{(gap <= 0).sum()} of {len(SEEDS)}"]
    return [*cells, f"{halt.max():.0f} s", f"{whole.mean():.0%}, {whole.min():.0%}"]


def _journey_row(floor: str, rule: str, mode: str, sharing: str) -> Row:
    open_floor = ["world.obstacles=[]", "goal.informed=0.2"] if floor == "open" else []
    at, _, furthest = journey([*_changes(rule, mode, sharing), *open_floor], SEEDS)
    good = at < np.inf
    cells = [floor, f"`{rule}`", mode, sharing, f"{good.sum()} of {len(SEEDS)}"]
    cells += [f"{np.median(at[good]):.0f} s" if good.any() else ""]
    return [*cells, f"{np.median(furthest):.1f} m"]


if __name__ == "__main__":
    sizes, sharings = (8, 20, 50), ("direct", "reports")
    header = ["Rule", "Robots", "Pose sharing", "Formed", "Time: median, longest"]
    header += ["Speed: mean, least", "Spacing"]
    cases = [*product(["cohesive"], sizes, sharings), *product(["bhooshan"], sizes, ["direct"])]
    write_table("cohesion forming", header, run_cases(_forming_row, cases))

    steering = [("cohesive", "quark"), ("cohesive", "smooth"), ("bhooshan", "quark")]
    schools = [(*each, sharing) for each, sharing in product(steering, sharings)]
    header = ["Rule", "Mode", "Pose sharing", "Runs with contact", "Longest halt"]
    header += ["Time as one group: mean, least"]
    write_table("cohesion arena", header, run_cases(_arena_row, schools))

    header = ["Floor", "Rule", "Mode", "Pose sharing", "Arrived", "Median time", "Furthest robot"]
    journeys = [(floor, *school) for floor, school in product(["open", "pillars"], schools)]
    write_table("cohesion journey", header, run_cases(_journey_row, journeys))
