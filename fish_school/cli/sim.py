"""Simulate a school without ROS, as fast as possible."""

import sys
from argparse import ArgumentParser, Namespace

from fish_school.cli.options import add_outputs, add_scenario, overrides
from fish_school.errors import InputError

MAX_POSES = 20_000_000


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    add_outputs(parser)


def execute(options: Namespace) -> int:
    """Run the scenario and report it."""
    from tqdm import tqdm

    from fish_school.analysis.trajectory import Trajectory
    from fish_school.cli.report import check_outputs, report
    from fish_school.scenario.advice import advice
    from fish_school.scenario.loading import load_scenario
    from fish_school.sim.simulation import Simulation

    scenario = load_scenario(options.scenario, overrides(options))
    check_outputs(options)
    simulation = Simulation(scenario)
    names = scenario.names
    for remark in advice(scenario, "builtin"):
        print(f"fish-school: {remark}", file=sys.stderr)
    if simulation.total_steps * len(names) > MAX_POSES:
        raise InputError(f"duration / dt x robots is over the limit of {MAX_POSES:,} poses")
    frames = ((time, poses.at(0)) for time, poses in simulation.run())
    total = simulation.total_steps + 1
    progress = tqdm(frames, total=total, unit="step", delay=1, leave=False, disable=None)
    report(Trajectory.of(names, progress), scenario, options)
    return 0
