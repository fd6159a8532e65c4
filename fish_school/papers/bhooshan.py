"""The experiments of Bhooshan (2001). Her robots have no guard, so it is disabled here."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from fish_school.analysis.drawing.sheet import draw_headings
from fish_school.analysis.measuring import measures
from fish_school.analysis.trajectory import Trajectory
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.maths.geometry import Pose
from fish_school.papers.claims import (
    Claim,
    ExperimentContext,
    count_of,
    draw_paths,
    load_shipped,
    mean_and_sd,
    poses_after,
    record,
)
from fish_school.sim.robots.simulation import RobotSimulation

UNIT = 0.00254  # m
R1, R2, R3 = 250 * UNIT, 400 * UNIT, 650 * UNIT
DECIDING = (
    "rule.name=aoki",
    f"rule={{name: aoki, orientation_radius: {R2}, attraction_radius: {R3}, neighbours: 3,"
    " dead_angle_deg: 0, turn_noise_deg: 0, speed_shape: 0}",
)


class _Runs(NamedTuple):
    trajectory: Trajectory
    cycles: Floats
    """Mean cycles begun, shaped (times, seeds)."""
    min_separation: Floats
    polarisation: Floats
    nnd: Floats
    groups: Floats

    @property
    def schooled(self) -> Flags:
        return (self.groups == 1) & (self.polarisation < 1)


def _run(name: str, seeds: Sequence[int], *overrides: str) -> _Runs:
    scenario = load_shipped(
        name, "guard.enabled=false", "duration=200", "record_period=0.5", *overrides
    )
    simulation, snapshots, cycles = RobotSimulation(scenario, seeds), [], []
    for snapshot in simulation.run():
        snapshots.append(snapshot)
        cycles.append(
            simulation.controller.planner.motion.cycles.reshape(len(seeds), -1).mean(axis=1)
        )
    ends = [measures.measure(Pose(*end), R3) for end in zip(*simulation.poses, strict=True)]
    columns = (
        np.array([end[key] for end in ends]) for key in ("polarisation_deg", "nnd", "groups")
    )
    return _Runs(
        Trajectory.of((), snapshots), np.array(cycles), simulation.min_separation, *columns
    )


def _is_triangle(position: Vectors) -> bool:
    sides = position - np.roll(position, 1)
    return bool(np.degrees(np.abs(np.angle(-sides / np.roll(sides, 1)))).min() > 20)


def _is_diamond(position: Vectors) -> bool:
    """Whether four fish form a diamond: all on the convex hull, and five pairs nearer than R2."""
    hull = ConvexHull(np.column_stack([position.real, position.imag]), qhull_options="QJ")
    close = sum(abs(a - b) < R2 for a, b in combinations(position, 2))
    return len(hull.vertices) == 4 and close >= 5


def standard_runs(context: ExperimentContext) -> list[Claim]:
    """Reproduce tables 1 and 2, and figures 1 and 2: schools of three and four robots."""
    claims, panels = [], iter(context.panels(2, 2))
    cases = [("paper3", 1, 0.73, 360.5, "triangle", _is_triangle)]
    cases += [("school", 2, 0.6, 318.2, "diamond", _is_diamond)]
    for name, number, polarisation, nnd, shape, has_shape in cases:
        runs = _run(name, context.seeds(100, 100))  # percentiles need them all
        good, poses = runs.schooled, runs.trajectory.poses
        together, units = runs.groups == 1, runs.nnd[good] / UNIT
        apart = measures.polarisation_deg(poses.heading) > 5
        settled = (runs.cycles * apart).max(axis=0)[good]
        shaped = [has_shape(position) for position in poses.position[-1, good]]
        low, high = np.percentile(units, [5, 95])
        claims += [
            Claim(
                f"Table {number}: polarisation",
                f"{polarisation} deg",
                f"median {np.median(runs.polarisation):.2f} deg; {count_of(good)} are one group "
                f"under 1 deg, and {count_of(~together)} split",
                "most runs are one group under 1 deg",
                good.mean() > 0.5,
            ),
            Claim(
                f"Table {number}: spacing lies in the orientation zone",
                "250 to 400 units",
                f"{mean_and_sd(units, 0)} units",
                "95% of the schools do",
                np.mean((units >= 250) & (units < 400)) >= 0.95,
            ),
            Claim(
                f"Table {number}: nearest-neighbour distance",
                f"{nnd:.0f} units, in one run",
                f"{low:.0f} to {high:.0f} units",
                "hers lies between our 5th and 95th percentile",
                low <= nnd <= high,
            ),
            Claim(
                f"Figure {number}: time to align",
                "about 20 cycles" if number == 1 else "not given",
                f"median {np.median(settled):.0f}, "
                f"{mean_and_sd(settled, 0)} cycles to stay under 5 deg",
                "median from 10 to 40" if number == 1 else "",
                10 <= np.median(settled) <= 40 if number == 1 else None,
            ),
            Claim(
                f"The {shape}",
                "seen in her run",
                f"{count_of(shaped)} schools",
                "most schools; "
                + ("every angle over 20 deg" if number == 1 else "convex, five pairs within R2"),
                np.mean(shaped) > 0.5,
            ),
        ]
        first = poses.at((slice(120), 0))
        draw_paths(next(panels), first.position / UNIT, f"Figure {number}a, seed 1 (units)")
        axes = next(panels)
        names = [f"fish{place + 1}" for place in range(first.heading.shape[1])]
        draw_headings(axes, Trajectory(names, runs.trajectory.time[:120], first))
        axes.set(title=f"Figure {number}b", xlabel="time (s)")
    return claims


def open_questions(context: ExperimentContext) -> list[Claim]:
    """Run her future work: five robots, and eight with three neighbours under each mixing rule."""
    seeds, eight = context.seeds(100, 10), ("robots=8", "rule.neighbours=3")
    runs = {
        "five robots": _run("school", seeds, "robots=5"),
        "eight, weighted": _run("school", seeds, *eight),
        "eight, averaging": _run("school", seeds, *eight, "rule.mixing=plain"),
        "eight, deciding": _run("school", seeds, *eight, *DECIDING),
    }
    (axes,) = context.panels(1)
    context.figure.set_figwidth(7)
    claims = []
    for label, run in runs.items():
        course = measures.polarisation_deg(run.trajectory.poses.heading).mean(axis=1)
        axes.plot(run.trajectory.time, course, label=label)
        ours = (
            f"{count_of(run.schooled)} school; {mean_and_sd(run.groups, 1)} groups; "
            f"{mean_and_sd(run.polarisation, 0)} deg; "
            f"{count_of(run.min_separation < 0.248)} with contact"
        )
        claims.append(Claim(f"Open question: {label}", "future work", ours, "", None))
    axes.set(xlabel="time (s)", ylabel="mean polarisation (deg)")
    axes.legend()
    weighted, plain = (
        runs["eight, weighted"].min_separation,
        runs["eight, averaging"].min_separation,
    )
    gain = weighted - plain
    return [
        *claims,
        Claim(
            "Weighting avoids collisions better than averaging",
            "yes, from one example",
            f"closest approach of eight: {mean_and_sd(weighted)} m against {mean_and_sd(plain)} m",
            "greater by two standard errors",
            gain.mean() > 2 * gain.std() / len(gain) ** 0.5,
        ),
    ]


def averaging_or_deciding(context: ExperimentContext) -> list[Claim]:
    """Compare Huth and Wissel's averaging rule with Aoki's decision rule, on point fish."""
    found = {}
    for axes, name in zip(context.panels(2), ("huth_wissel", "aoki"), strict=True):
        run = record(load_shipped(name), context.seeds(50, 10))
        found[name] = measures.polarisation_deg(poses_after(run, 25).heading).mean(axis=0)
        draw_paths(axes, run.poses.position[:100, 0], f"{name}, seed 1")
    averaging, deciding = found.values()
    return [
        Claim(
            "Huth and Wissel: averaging aligns better than deciding",
            "yes",
            f"{mean_and_sd(averaging, 0)} deg against {mean_and_sd(deciding, 0)} deg",
            "lower polarisation in nine seeds of ten",
            np.mean(averaging < deciding) >= 0.9,
        )
    ]
