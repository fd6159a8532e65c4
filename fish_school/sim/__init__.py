"""The headless numpy world. Nothing here imports ROS."""

from collections.abc import Sequence

from fish_school.scenario.model import Scenario
from fish_school.sim.simulation import Stepping


def simulator(scenario: Scenario, seeds: Sequence[int] = (), ranks: object = None) -> Stepping:
    """Return the simulator for a scenario's kind of fish, with one school for each seed.

    With an MPI communicator as `ranks`, they share the one school.
    """
    from fish_school.sim.point_fish.distributed import Regions
    from fish_school.sim.point_fish.simulation import Particles
    from fish_school.sim.robots.simulation import Simulation

    if ranks is not None:
        return Regions(scenario, ranks)
    return (Particles if scenario.particles else Simulation)(scenario, seeds)
