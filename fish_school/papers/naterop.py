"""The experiments of Naterop, Petrides and Prasad (2013)."""

import numpy as np

from fish_school.analysis.measuring import measures
from fish_school.maths.geometry import direction
from fish_school.papers.claims import (
    Claim,
    ExperimentContext,
    draw_fish,
    load_shipped,
    mean_and_sd,
    poses_after,
    record,
)

# Orientation radius: name, angular momentum, order, time to food.
TABLE_3 = {
    2: ("swarm", 0.52, 0.09, 158),
    5: ("torus", 2.71, 0.22, 113),
    9: ("dynamic parallel", 0.14, 0.95, 83),
    13: ("highly parallel", 0.04, 0.99, 71),
}


def phases(context: ExperimentContext) -> list[Claim]:
    """Reproduce table 3: the order parameter and angular momentum, averaged from 100 to 150 s."""
    claims, momenta = [], {}
    for axes, (radius, (name, _, expected, _)) in zip(
        context.panels(4), TABLE_3.items(), strict=True
    ):
        scenario = load_shipped("couzin", f"rule.orientation_radius={radius}", "record_period=1")
        poses = poses_after(record(scenario, context.seeds(20)), 100)
        velocity = scenario.motion.speed * direction(poses.heading)
        momenta[radius] = measures.angular_momentum(poses.position, velocity).mean(axis=0)
        order, parallel = measures.order(poses.heading).mean(axis=0), expected > 0.5
        draw_fish(axes, poses.at((-1, 0)), f"Radius {radius}: {name}")
        claims.append(
            Claim(
                f"Table 3: order at orientation radius {radius} ({name})",
                str(expected),
                mean_and_sd(order),
                "over 0.9" if parallel else "under 0.3",
                order.mean() > 0.9 if parallel else order.mean() < 0.3,
            )
        )
    return [
        *claims,
        Claim(
            "Table 3: angular momentum at radii 2, 5, 9, 13",
            ", ".join(str(row[1]) for row in TABLE_3.values()),
            ", ".join(map(mean_and_sd, momenta.values())),
            "greatest at 5",
            max(momenta, key=lambda radius: momenta[radius].mean()) == 5,
        ),
    ]


def food(context: ExperimentContext) -> list[Claim]:
    """Reproduce table 3: the time until the first fish reaches food, with one in five informed."""
    times, limit = [], 400
    for radius in TABLE_3:
        changes = (f"rule.orientation_radius={radius}", f"duration={limit}", "record_period=0.5")
        run = record(
            load_shipped("couzin", *changes, "goal={x: 100, y: 0, informed: 0.2, radius: 2}"),
            context.seeds(10, 2),
        )
        there = np.abs(run.poses.position - 100).min(axis=2) <= 2
        times.append(np.where(there, run.time[:, None], limit).min(axis=0))
    means, (axes,) = np.mean(times, axis=1), context.panels(1)
    axes.errorbar(list(TABLE_3), means, np.std(times, axis=1), marker="o", label="ours")
    axes.plot(list(TABLE_3), [row[3] for row in TABLE_3.values()], "s--", label="table 3")
    axes.set(xlabel="orientation radius (m)", ylabel="time to food (s)")
    axes.legend()
    paper = ", ".join(str(row[3]) for row in TABLE_3.values()) + " s"
    ours = ", ".join(mean_and_sd(each, 0) for each in times) + " s"
    return [
        Claim(
            "Table 3: time to food at radii 2, 5, 9, 13",
            paper,
            ours,
            "falls at every step",
            bool(np.all(np.diff(means) < 0)),
        ),
        Claim(
            "Parallel schools reach food sooner than swarm and torus",
            "yes",
            f"{means[2:].max():.0f} s at most, against {means[:2].min():.0f} s at least",
            "both are sooner than both",
            means[2:].max() < means[:2].min(),
        ),
    ]


def population(context: ExperimentContext) -> list[Claim]:
    """Reproduce figure 5: expanse and packing density against the number of fish."""
    counts, (left, right) = (
        np.array([16, 32, 64] if context.quick else [16, 32, 64, 128, 256]),
        context.panels(2),
    )
    sizes, growth = [], []
    for count in counts:
        run = record(
            load_shipped(
                "couzin",
                f"robots={count}",
                f"world.start_size={(3 * count) ** 0.5}",
                "record_period=1",
            ),
            context.seeds(10),
        )
        course = measures.expanse(run.poses.position)
        sizes.append(course[run.time >= 100].mean(axis=0))
        growth.append(course[-25:].mean() / course[-50:-25].mean())
        left.plot(run.time, course.mean(axis=1), label=f"N = {count}")
        right.plot(run.time, course.mean(axis=1) / count)
    left.set(xlabel="time (s)", ylabel="expanse (m)")
    right.set(xlabel="time (s)", ylabel="packing density (m a fish)")
    left.legend()
    means, listed = np.mean(sizes, axis=1), ", ".join(map(str, counts))
    return [
        Claim(
            "Expanse settles",
            "for every N",
            f"changes by at most {np.abs(np.array(growth) - 1).max():.0%} in the last 25 s",
            "under 10%",
            np.abs(np.array(growth) - 1).max() < 0.1,
        ),
        Claim(
            f"Expanse at N = {listed}",
            "grows with N",
            ", ".join(mean_and_sd(each, 1) for each in sizes) + " m",
            "rises at every step",
            bool(np.all(np.diff(means) > 0)),
        ),
        Claim(
            f"Packing density at N = {listed}",
            "falls with N",
            ", ".join(
                mean_and_sd(each / count, 3) for each, count in zip(sizes, counts, strict=True)
            ),
            "falls at every step",
            bool(np.all(np.diff(means / counts) < 0)),
        ),
    ]


def forces(context: ExperimentContext) -> list[Claim]:
    """Reproduce figure 3, where the force model disperses, and test the corrections to it."""
    (axes,), claims = context.panels(1), []
    for label, changes, paper, disperses in [
        ("as printed", ("rule.as_printed=true", "rule.drag=0"), "disperses", True),
        ("corrected, no drag", ("rule.drag=0",), "not tried", None),
        ("corrected, with drag", (), "suggests that drag may mend it", False),
    ]:
        run = record(load_shipped("viscido", *changes, "record_period=1"), context.seeds(10))
        course = measures.expanse(run.poses.position)
        axes.semilogy(run.time, course.mean(axis=1), label=label)
        criterion = {True: "over ten sight radii", False: "under one sight radius", None: ""}[
            disperses
        ]
        agrees = {True: course[-1].min() > 300, False: course[-1].max() < 30, None: None}[disperses]
        ours = f"expanse {mean_and_sd(course[-1], 0)} m after 60 s"
        claims.append(Claim(f"The force model, {label}", paper, ours, criterion, agrees))
    axes.set(xlabel="time (s)", ylabel="expanse (m)")
    axes.legend()
    return claims
