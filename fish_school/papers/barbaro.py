"""The discrete model of Barbaro et al. (2009)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fish_school.analysis.measuring import measures
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose, direction, unit
from fish_school.papers.claims import (
    Claim,
    ExperimentContext,
    count_of,
    draw_fish,
    draw_paths,
    load_shipped,
    mean_and_sd,
    poses_after,
    record,
)
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

ORIENTATION_ONLY = (
    "rule.repulsion_radius=0",
    "rule.orientation_radius=1e6",
    "rule.attraction_radius=1e6",
)


def _on_rings(scenario: Scenario, count: int, radii: Sequence[float]) -> Scenario:
    """Put fish at roots of unity on concentric circles, heading anticlockwise."""
    fish = [
        Robot(
            name=f"fish{ring}_{place}", x=at.real, y=at.imag, heading_deg=360 * place / count + 90
        )
        for ring, radius in enumerate(radii)
        for place, at in enumerate(
            (radius * direction(2 * np.pi * np.arange(count) / count)).tolist()
        )
    ]
    return replace(scenario, robots=tuple(fish))


def _late_order(scenario: Scenario, seeds: Sequence[int]) -> Floats:
    run = record(scenario, seeds)
    return measures.order(poses_after(run, scenario.duration / 2).heading).mean(axis=0)


def migration_and_rest(context: ExperimentContext) -> list[Claim]:
    """Reproduce figures 6, 8 and 9: migratory, stationary and circling solutions."""
    migrating, standing, circling = context.panels(3)
    run = record(load_shipped("barbaro"), context.seeds(50))
    order = measures.order(run.poses.heading[-1])
    draw_paths(migrating, run.poses.position[:, 0], "Migratory")

    exact = ("rule.angular_noise=0", "rule.speed_noise=0")
    equation_2 = ("rule.normalise=false", "rule.speed_averaging=false", *ORIENTATION_ONLY, *exact)
    position = record(
        _on_rings(load_shipped("barbaro", *equation_2), 20, [10]), [1]
    ).poses.position[:, 0]
    moved = np.abs(position - position[0]).max()
    standing.plot(position.real, linewidth=0.9)
    standing.set(title="Stationary", xlabel="step", ylabel="x")

    circles = record(_on_rings(load_shipped("barbaro_circles"), 40, [8, 9, 10]), context.seeds(10))
    course, position = measures.order(circles.poses.heading), circles.poses.position
    broke = np.argmax(course > 0.5, axis=0)
    turned = np.abs(np.diff(np.unwrap(circles.poses.heading, axis=0), axis=0).cumsum(axis=0)) / (
        2 * np.pi
    )
    laps = np.array([np.median(turned[max(step - 1, 0), seed]) for seed, step in enumerate(broke)])
    circling.plot(course, linewidth=0.7)
    circling.set(title="Metastable circles", xlabel="step", ylabel="order")
    return [
        Claim(
            "Random starts migrate",
            "the most likely outcome",
            f"order {mean_and_sd(order)}",
            "over 0.9 in most seeds",
            np.mean(order > 0.9) > 0.5,
        ),
        Claim(
            "Roots of unity stand still",
            "from the first step",
            f"nobody moves more than {moved:.0e}",
            "under 1e-6",
            moved < 1e-6,
        ),
        Claim(
            "Circles are metastable",
            "each fish circles; by step 500 they turn to migration",
            f"{mean_and_sd(laps, 1)} turns each; "
            f"order passes 0.5 at step {mean_and_sd(broke, 0)}, and ends "
            f"at {mean_and_sd(course[-1])}",
            "a whole turn, over 200 steps, then order over 0.9, in most seeds",
            np.mean((laps >= 1) & (broke > 200) & (course[-1] > 0.9)) > 0.5,
        ),
    ]


def ring(context: ExperimentContext) -> list[Claim]:
    """Reproduce figure 10: a counter-rotating ring."""
    scenario = load_shipped("barbaro_ring")
    end = poses_after(record(scenario, context.seeds(20)), 0.9 * scenario.duration)
    offset = measures.from_centre(end.position)
    along = (unit(offset).conj() * direction(end.heading)).imag
    tangential, anticlockwise = np.abs(along).mean(axis=(0, 2)), (along > 0).mean(axis=(0, 2))
    width = (np.abs(offset).std(axis=2) / np.abs(offset).mean(axis=2)).mean(axis=0)
    rings = (tangential > 0.85) & (width < 0.25) & (np.abs(anticlockwise - 0.5) < 0.25)
    draw_fish(context.panels(1)[0], end.at((-1, 0)), "Red runs anticlockwise", along[-1, 0])
    return [
        Claim(
            "A counter-rotating ring",
            "stable, with about half going each way",
            f"{count_of(rings)}: tangential {mean_and_sd(tangential)}, "
            f"relative width {mean_and_sd(width)}, "
            f"anticlockwise {mean_and_sd(anticlockwise)}",
            "over 0.85, under 0.25, and 0.25 to 0.75, in most seeds",
            rings.mean() > 0.5,
        )
    ]


def swarms(context: ExperimentContext) -> list[Claim]:
    """Reproduce section 3.5 and figure 14: swarms, and their transition to migration."""
    seeds, (picture, by_weight, by_noise) = context.seeds(20), context.panels(3)
    swarm = record(load_shipped("barbaro_swarm"), seeds)
    order = measures.order(poses_after(swarm, 125).heading).mean(axis=0)
    whole = [measures.groups(each, 100) == 1 for each in swarm.poses.position[-1]]
    draw_fish(picture, swarm.poses.at((-1, 0)), "Swarm")
    claims = [
        Claim(
            "A swarm at self weight 2N and noise 0.72",
            "together, but not aligned",
            f"order {mean_and_sd(order)}; one group in {count_of(whole)}",
            "order under 0.3, and one group",
            order.mean() < 0.3 and all(whole),
        )
    ]
    for axes, key, steps, subject in [
        (by_weight, "self_weight", (160.0, 120.0, 80.0, 40.0, 20.0), "self weight N/4"),
        (by_noise, "angular_noise", (0.72, 0.57, 0.42, 0.27, 0.12), "noise 0.12"),
    ]:
        values = steps[:: 4 if context.quick else 1]
        orders = [
            _late_order(load_shipped("barbaro_swarm", f"rule.{key}={x}"), seeds) for x in values
        ]
        axes.errorbar(values, np.mean(orders, axis=1), np.std(orders, axis=1), marker="o")
        axes.set(xlabel=key, ylabel="order", ylim=(0, 1))
        ours = f"order {mean_and_sd(orders[-1])}"
        agrees = orders[-1].mean() > 0.8
        claims.append(
            Claim(f"It tips into migration at {subject}", "yes", ours, "over 0.8", agrees)
        )

    for weight, noise, source in [(10, 0.1, "figure 14's values"), (160, 1.2, "noise over 0.2 pi")]:
        changes = (f"rule.self_weight={weight}", f"rule.angular_noise={noise}", *ORIENTATION_ONLY)
        order = _late_order(_on_rings(load_shipped("barbaro_swarm", *changes), 80, [10]), seeds)
        subject = f"Orientation alone swarms: self weight {weight}, noise {noise}"
        ours = f"order {mean_and_sd(order)}"
        claims.append(Claim(subject, f"yes, with {source}", ours, "under 0.3", order.mean() < 0.3))
    return claims


def _banding(pose: Pose, size: float) -> tuple[float, float]:
    """Return the amplitudes of the strongest long density waves along and across the heading."""
    waves = np.array([complex(m, n) for m in range(-4, 5) for n in range(5) if (n, m) > (0, 0)])
    phases = 2 * np.pi / size * (waves.conj()[:, None] * pose.position).real
    strength = np.abs(direction(phases).mean(axis=1))
    along = np.abs(np.cos(np.angle(waves) - np.angle(direction(pose.heading).sum()))) > 0.5**0.5
    return strength[along].max(), strength[~along].max()


def belts(context: ExperimentContext) -> list[Claim]:
    """Reproduce figure 15: density bands on a torus."""
    scenario = load_shipped("barbaro_torus", "record_period=1e6")
    end = record(scenario, context.seeds(8, 1)).poses.at(-1)
    size = (scenario.world.torus or (0, 0))[0]
    along, across = np.transpose([_banding(Pose(*each), size) for each in zip(*end, strict=True)])
    draw_fish(context.panels(1)[0], end.at(0), "On the torus")
    return [
        Claim(
            "Belts on the torus",
            "transverse to the direction of travel",
            f"density waves along the heading {mean_and_sd(along)}, "
            f"across it {mean_and_sd(across)}",
            "twice as strong along it, in most seeds",
            np.mean(along > 2 * across) > 0.5,
        )
    ]
