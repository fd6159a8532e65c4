"""Ebert and Jordan's poster, which leaves its parameters and two results blank."""

from dataclasses import replace

import numpy as np

from fish_school.analysis.measuring import measures
from fish_school.maths.arrays import Floats
from fish_school.papers.claims import (
    Claim,
    ExperimentContext,
    draw_fish,
    load_shipped,
    mean_and_sd,
    record,
)
from fish_school.scenario.robot import Robot


def _pull(distances: Floats) -> Floats:
    """Return the attraction between two fish at each distance, from one simulated step."""
    scenario = load_shipped("sync", "rule.alignment_weight=0", "rule.max_speed_ratio=1e6")
    # Side by side and far from the other pairs, so that the force is normal to the velocity.
    fish = [
        Robot(name=f"fish{pair}_{side}", x=100.0 * pair, y=side * float(distance))
        for pair, distance in enumerate(distances)
        for side in (0, 1)
    ]
    run = record(replace(scenario, robots=tuple(fish), duration=scenario.dt), [1])
    return run.poses.position[-1, 0, ::2].imag / scenario.dt**2


def school_and_force(context: ExperimentContext) -> list[Claim]:
    """Reproduce the school of 2,048 fish, and compute the two distances that are left blank."""
    scenario = load_shipped(
        "sync",
        "record_period=1e6",
        *(["robots=256", "world.start_size=11"] if context.quick else []),
    )
    end = record(scenario, context.seeds(5, 2)).poses.at(-1)
    labels = [measures.group_labels(each, scenario.rule.sight) for each in end.position]
    largest, order = (
        [np.bincount(each).max() / len(each) for each in labels],
        measures.order(end.heading),
    )

    distances = np.linspace(0.7, 4, 661)
    pull = _pull(distances)
    ideal, strongest = distances[np.abs(pull).argmin()], distances[pull.argmax()]
    school, force = context.panels(2)
    draw_fish(school, end.at(0), f"{scenario.count} fish, seed 1")
    force.plot(distances, pull)
    force.axhline(0, color="grey", linewidth=0.5)
    force.set(xlabel="distance", ylabel="attraction", title="C_R = C_A = 1")
    return [
        Claim(
            f"{scenario.count} fish school",
            "yes; no figure given",
            f"order {mean_and_sd(order)}; the largest group holds {mean_and_sd(largest)} of them",
            "both over 0.9",
            min(order.mean(), np.mean(largest)) > 0.9,
        ),
        Claim(
            "The ideal distance",
            "blank; its force gives sqrt(C_R / C_A) = 1",
            f"{ideal:.3f}",
            "within 1%",
            abs(ideal - 1) < 0.01,
        ),
        Claim(
            "Where attraction is strongest",
            "blank; its force gives sqrt(3 C_R / C_A) = 1.732",
            f"{strongest:.3f}",
            "within 1%",
            abs(strongest / 3**0.5 - 1) < 0.01,
        ),
    ]
