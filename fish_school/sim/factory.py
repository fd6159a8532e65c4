"""Choosing the simulator that a scenario needs."""

from collections.abc import Sequence

from fish_school.scenario.model import Scenario
from fish_school.sim.point_fish.distributed import DistributedSimulation
from fish_school.sim.point_fish.simulation import PointFishSimulation
from fish_school.sim.robots.simulation import RobotSimulation
from fish_school.sim.simulation import Simulation


def make_simulation(
    scenario: Scenario, seeds: Sequence[int] = (), ranks: object = None
) -> Simulation:
    """Return a simulation of robots or of point fish, with one school for each seed.

    With an MPI communicator as `ranks`, a single school is distributed over its ranks.
    """
    if ranks is not None:
        return DistributedSimulation(scenario, ranks)
    if scenario.has_point_fish:
        return PointFishSimulation(scenario, seeds)
    return RobotSimulation(scenario, seeds)
