"""The ODE systems (3) and (4) of Barbaro et al. (2009), with all-to-all coupling."""

import numpy as np
from scipy.integrate import solve_ivp

from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import direction
from fish_school.papers.claims import Claim, ExperimentContext, draw_paths, mean_and_sd


def acceleration(velocity: Vectors, nu: float = 0, omega: float = 0, alpha: float = 1) -> Vectors:
    """Return the right-hand side for Cartesian velocities, which have no singularity at the origin.

    `nu` pushes each fish forward, `omega` to its left, and `alpha` is the turning rate.
    """
    nose = direction(np.angle(velocity))
    wanted = np.abs(velocity).mean() * nose.mean()
    return alpha * (wanted - velocity) + complex(nu, omega) * nose


def solve(
    position: Vectors, velocity: Vectors, times: Floats, nu: float = 0, omega: float = 0
) -> tuple[Vectors, Vectors]:
    """Return the positions and the velocities at `times`, each shaped (times, fish)."""
    count = len(position)

    def rates(_time: float, state: Vectors) -> Vectors:
        return np.concatenate([state[count:], acceleration(state[count:], nu, omega)])

    start = np.concatenate([position, velocity]).astype(complex)
    states = solve_ivp(rates, (0, times[-1]), start, "DOP853", times, rtol=1e-10, atol=1e-16).y.T
    return states[:, :count], states[:, count:]


def _ring(count: int, radius: float) -> tuple[Vectors, Vectors]:
    outward = direction(2 * np.pi * np.arange(count) / count)
    return radius * outward, 1j * outward


def solutions(context: ExperimentContext) -> list[Claim]:
    """Reproduce figures 2, 3 and 4: migratory, stationary and circling solutions."""
    migrating, standing, circling = context.panels(3)
    times, orders, speeds = np.linspace(0, 45, 451), [], []
    for seed in context.seeds(50):
        random = np.random.default_rng(seed)
        start = random.normal(size=12) + 1j * random.normal(size=12)
        position, velocity = solve(start, direction(random.uniform(0, 2 * np.pi, 12)), times)
        orders.append(abs(direction(np.angle(velocity[-1])).mean()))
        speeds.append(abs(velocity[-1]).mean() / abs(velocity[-100]).mean())
        if seed == 1:
            draw_paths(migrating, position, "Migratory")
    claims = [
        Claim(
            "ODE: generic starts migrate",
            "aligned, at constant speed",
            f"order {mean_and_sd(orders, 4)}; last 10 s change speed x {mean_and_sd(speeds, 4)}",
            "both within 1% of 1, in every seed",
            np.abs(np.array([orders, speeds]) - 1).max() < 0.01,
        )
    ]

    places, noses = zip(*(_ring(8, radius) for radius in (1, 2, 3)), strict=True)
    position, velocity = solve(np.concatenate(places), np.concatenate(noses), times)
    draw_paths(standing, position, "Stationary")
    left = np.abs(velocity[-1]).max()
    ours = f"speed falls from 1 to {left:.0e}"
    claims.append(Claim("ODE: roots of unity stop", "they stop", ours, "under 1e-6", left < 1e-6))

    for nu in (5e-5, 1e-4):
        omega, steady = 1e-5, times >= 20
        position, velocity = solve(*_ring(10, 20), times, nu, omega)
        path, course = position[steady, 0], np.unwrap(np.angle(velocity[steady, 0]))
        radius, expected = np.abs(np.diff(path)).sum() / (course[-1] - course[0]), nu**2 / omega
        circling.plot((path - path[0]).real * 1e3, (path - path[0]).imag * 1e3, label=f"nu = {nu}")
        claims.append(
            Claim(
                f"ODE: each fish circles, nu = {nu}",
                f"larger for larger nu; system (4) gives nu²/omega = {expected:.2e}",
                f"radius {radius:.2e}",
                "within 2%",
                abs(radius / expected - 1) < 0.02,
            )
        )
    circling.set(title="One circling fish (x 1000)", aspect="equal")
    circling.legend()
    return claims
