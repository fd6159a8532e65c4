"""Whether a school forms, keeps to its arena, and reaches a goal.

Prints the figures for docs/large_schools.md. `cohesive` was tuned on seeds under 100, and these
are others. Arguments are changes to every run, such as `base.pose_sharing=reports`.
"""

import sys
from collections.abc import Sequence
from itertools import product

import numpy as np
from tqdm import tqdm

from fish_school.analysis.measuring.measures import groups, nearest_distances, polarisation_deg
from fish_school.control.states import State
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.parallel.workers import in_parallel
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


def _row(given: Sequence[str], kind: str, rule: str, mode: str, *case: str) -> str:
    changes = [f"rule.name={rule}", f"motion.mode={mode}", *given]
    if kind == "arena":
        gap, halt, whole, detours = arena(changes, SEEDS)
        cells = [f"{(gap <= 0).sum()}", f"{halt.max():.1f} s"]
        cells += [f"{whole.mean():.1%}, {whole.min():.1%}", f"{detours.mean():.1%}"]
    elif kind == "formation":
        at, speed, spacing = formation(
            [*changes, f"robots={case[0]}", f"link={LINKS[case[2]]}"], SEEDS, case[1] == "loose"
        )
        good = at < np.inf
        cells = [f"{good.sum()}", "", "", ""]
        if good.any():
            cells[1:] = [
                f"{np.median(at[good]):.0f} s",
                f"{speed[good].mean():.0%}, {speed[good].min():.0%}",
                f"{spacing[good].min():.2f} to {spacing[good].max():.2f} m",
            ]
    else:
        open_floor = ["world.obstacles=[]", "goal.informed=0.2"] if "open" in case[0] else []
        at, centre, furthest = journey([*changes, *open_floor], SEEDS)
        good = at < np.inf
        cells = [f"{good.sum()}", f"{np.median(at[good]):.0f} s" if good.any() else ""]
        cells += [f"{np.median(centre):.1f} m", f"{np.median(furthest):.1f} m"]
    return f"| {' | '.join([*case, mode, f'`{rule}`', *cells])} |"


if __name__ == "__main__":
    kinds: dict[str, list[tuple[str, ...]]] = {
        "formation": list(product(["8", "20", "50"], ["close", "loose"], LINKS)),
        "arena": [()],
        "journey": [("open floor, 1 in 5 informed",), ("obstacles, all informed",)],
    }
    cases = [
        (kind, rule, mode, *case)
        for kind, variants in kinds.items()
        for case, mode, rule in product(variants, ["quark", "smooth"], ["cohesive", "bhooshan"])
        if rule == "cohesive" or (mode == "quark" and not {"faulty", "loose"} & set(case))
    ]
    jobs = {case: (sys.argv[1:], *case) for case in cases}
    rows = dict(tqdm(in_parallel(_row, jobs), total=len(cases), disable=None))
    print(*(rows[case] for case in cases), sep="\n")
