"""Simulate a school without ROS, as fast as possible."""

import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

from fish_school.cli.options import add_outputs, add_scenario, overrides


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    add_outputs(parser)
    parser.add_argument(
        "--show", action="store_true", help="show the run in a window, in real time"
    )


def execute(options: Namespace) -> int:
    """Run the scenario and report it. Under mpiexec, the ranks share the fish."""
    from fish_school.parallel.mpi import abort_all_on_error, communicator

    ranks = communicator()
    with abort_all_on_error(ranks):
        return _simulate(options, ranks)


def _simulate(options: Namespace, ranks: Any) -> int:
    from tqdm import tqdm

    from fish_school.cli.report import check_outputs, report, title_of
    from fish_school.maths.geometry import Pose
    from fish_school.scenario.advice import advice
    from fish_school.scenario.loading import load_scenario
    from fish_school.sim.factory import make_simulation

    scenario = load_scenario(options.scenario, overrides(options))
    # First, since it also says what to do if there is no space to place the robots.
    for warning in advice(scenario, "builtin") if ranks is None or ranks.rank == 0 else ():
        print(f"fish-school: {warning}", file=sys.stderr)
    simulation = make_simulation(scenario, ranks=ranks)
    if not (options.out or options.over_time or options.plot or options.show or scenario.goal):
        simulation.record_every = simulation.total_steps
    if not simulation.is_root:
        for _ in simulation.run():
            pass
        return 0
    check_outputs(options)

    def interrupt(number: int, _frame: object) -> None:
        """Stop at the next step, so that the run so far is reported. A second signal kills."""
        signal.signal(number, signal.SIG_DFL)
        simulation.interrupted = True

    def snapshots() -> Iterator[tuple[float, Pose]]:
        bar = tqdm(total=simulation.total_steps, unit="step", delay=1, leave=False, disable=None)
        previous_handlers = {
            n: signal.signal(n, interrupt) for n in (signal.SIGINT, signal.SIGTERM) if not ranks
        }
        try:
            yield from ((time, poses.at(0)) for time, poses in simulation.run(bar.update))
        finally:
            bar.close()
            for number, handler in previous_handlers.items():
                signal.signal(number, handler)

    shown = snapshots()
    if options.show:
        from fish_school.analysis.drawing.film import watch

        shown = watch(shown, scenario)
    encounters, names = lambda: simulation.encounters(0), lambda: scenario.names
    all_present = ((time, pose, None) for time, pose in shown)
    report(all_present, encounters, names, scenario, options, title_of(options, scenario))
    return 130 if simulation.interrupted else 0
