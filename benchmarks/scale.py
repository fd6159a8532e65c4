"""The simulator's speed, beside a yardstick each.

Needs cc, and `pip install mpi4py mpich mesa networkx ir-sim pyrvo`.
"""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from benchmarks.tables import Row, write_table
from fish_school.parallel.mpi import communicator
from fish_school.scenario.loading import load_scenario
from fish_school.sim.factory import make_simulation
from fish_school.sim.point_fish.simulation import PointFishSimulation

RULES = ("weighted_zones", "couzin", "bhooshan", "huth_wissel")
AS_IN_C = "weighted_zones, velocity_noise: 0"
RADII = "repulsion_radius: 0.25, orientation_radius: 0.7, attraction_radius: 1"
ROUNDS = 9


def scene(count: int, rule: str = AS_IN_C) -> list[str]:
    """Return the overrides for point fish on a torus with ten neighbours each."""
    size = math.sqrt(count * math.pi / 10)
    return [
        "motion={mode: particle, speed: 1}",
        "dt=0.1",
        f"robots={count}",
        f"world.torus=[{size}, {size}]",
        f"rule={{name: {rule}, {RADII}}}",
    ]


def rate(step: Callable[[], object], steps: int, fish: int) -> float:
    """Return fish-steps a second of wall time, after one step to warm up."""
    step()
    started = time.perf_counter()
    for _ in range(steps):
        step()
    return fish * steps / (time.perf_counter() - started)


def ours(count: int, steps: int, rule: str = AS_IN_C) -> float:
    """Return our rate on the scene."""
    simulation = PointFishSimulation(load_scenario("school", scene(count, rule)))
    return rate(simulation.step, steps, count)


def row(what: str, mine: float, yardstick: str, theirs: float) -> Row:
    """Return a row of fish-steps a second."""
    return what, f"{mine:,.0f}", yardstick, f"{theirs:,.0f}", f"{mine / theirs:.2f}"


def against_c() -> Iterator[Row]:
    """Compare each rule, at its defaults, with a C loop. They take turns, as machines wander."""
    with TemporaryDirectory() as folder:
        source = Path(__file__).with_name("cell_list.c")
        subprocess.run(["cc", "-O2", source, "-o", f"{folder}/loop", "-lm"], check=True)

        def loop() -> float:
            return float(subprocess.check_output([f"{folder}/loop", "100000", "10"]).split()[0])

        for rule in RULES:
            rounds = [(ours(100_000, 10, rule), loop()) for _ in range(ROUNDS)]
            rounds.sort(key=lambda rates: rates[0] / rates[1])
            mine, theirs = rounds[ROUNDS // 2]
            yield row(f"100,000 fish, `{rule}`", mine, "the C loop", theirs)


def a_million() -> Row:
    """Compare a million fish with a hundred thousand."""
    small, million = ours(100_000, 10), ours(1_000_000, 10)
    return row("A million fish, one core", million, "100,000 fish", small)


def peak_memory() -> Row:
    """Measure a whole `sim` command."""
    changes = [f"--set={change}" for change in scene(1_000_000)]
    command = [sys.executable, "-m", "fish_school", "sim", *changes, "--duration=1"]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    return "A million fish", f"{usage.ru_maxrss / 1024:.0f} MB"


def against_mesa() -> Row:
    """Compare with Mesa's own boids example, at the same size, density and sight."""
    from mesa.examples.basic.boid_flockers.model import BoidFlockers

    size = math.sqrt(2000 * math.pi / 10)
    boids = BoidFlockers(2000, size, size, speed=0.1, vision=1, separation=0.25, seed=1)
    return row("2,000 fish", ours(2000, 20), "Mesa's boids", rate(boids.step, 20, 2000))


def against_ir_sim() -> Row:
    """Compare with ir-sim's ORCA robots, which cross a circle."""
    import irsim

    robots = {
        "number": 50,
        "distribution": {"name": "circle", "radius": 8, "center": [10, 10]},
        "kinematics": {"name": "omni"},
        "shape": {"name": "circle", "radius": 0.124},
        "group_behavior": {"name": "orca"},
        "vel_max": [0.21, 0.21],
        "vel_min": [-0.21, -0.21],
    }
    with TemporaryDirectory() as folder:
        world = {"world": {"width": 20, "height": 20, "step_time": 0.05}, "robot": [robots]}
        Path(folder, "world.yaml").write_text(yaml.safe_dump(world))
        orca = irsim.make(
            f"{folder}/world.yaml", display=False, disable_all_plot=True, log_level="ERROR"
        )
        theirs = rate(orca.step, 200, 50)
    return row(
        "50 guarded robots",
        rate(make_simulation(load_scenario("large")).step, 2000, 50),
        "ir-sim's ORCA",
        theirs,
    )


def batches() -> Row:
    """Compare many seeds in one array with one seed after another."""
    scenario = load_scenario()
    alone = rate(make_simulation(scenario).step, 1000, 4)
    return row(
        "200 seeds of 4 robots",
        rate(make_simulation(scenario, range(200)).step, 1000, 800),
        "one by one",
        alone,
    )


def one_of_the_ranks() -> None:
    """Run the million under mpiexec."""
    simulation = make_simulation(load_scenario("school", scene(1_000_000)), ranks=communicator())
    simulation.step()
    found = rate(simulation.step, 10, 1_000_000)
    if simulation.is_root:
        print(found)


def ranks() -> Row:
    """Compare two ranks with one process on one core."""
    command = ["mpiexec", "-n", "2", sys.executable, "-m", "benchmarks.scale", "rank"]
    return row(
        "A million fish, two ranks",
        float(subprocess.check_output(command)),
        "one rank",
        ours(1_000_000, 10),
    )


def main() -> None:
    """Write the tables of memory and of speed."""
    write_table("scale memory", ["Run", "Peak memory"], [peak_memory()])
    rows = [*against_c(), a_million(), ranks(), batches(), against_mesa(), against_ir_sim()]
    write_table("scale speed", ["Ours", "Rate", "Yardstick", "Rate", "Ratio"], rows)


if __name__ == "__main__":
    one_of_the_ranks() if sys.argv[1:] == ["rank"] else main()
