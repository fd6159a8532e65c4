"""Simulate a school without ROS, as fast as possible."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from fish_school.cli.options import add_outputs, add_scenario, overrides


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    add_outputs(parser)


def execute(options: Namespace) -> int:
    """Run the scenario and report it."""
    from tqdm import tqdm

    from fish_school.cli.report import check_outputs, report
    from fish_school.geometry import Pose
    from fish_school.scenario.advice import advice
    from fish_school.scenario.loading import load_scenario
    from fish_school.sim import simulator

    scenario = load_scenario(options.scenario, overrides(options))
    check_outputs(options)
    for remark in advice(scenario, "builtin"):
        print(f"fish-school: {remark}", file=sys.stderr)
    simulation = simulator(scenario)

    def frames() -> Iterator[tuple[float, Pose]]:
        with tqdm(
            total=simulation.total_steps, unit="step", delay=1, leave=False, disable=None
        ) as bar:
            for time, poses in simulation.run():
                bar.update(simulation.steps - bar.n)
                yield time, poses.at(0)

    report(frames(), scenario, options, lambda: float(simulation.closest[0]))
    return 0
