"""Remarks on scenarios that are valid, but unlikely to do what their author hopes."""

from collections.abc import Iterator

from fish_school.scenario.model import Scenario


def advice(scenario: Scenario, simulated: bool) -> Iterator[str]:
    """Yield one line for each remark."""
    guard, base = scenario.guard, scenario.base
    if simulated and guard.enabled and scenario.link.delay > guard.latency:
        yield "link.delay is above guard.latency, so the guard's guarantee does not hold"
    if not simulated and not guard.enabled:
        yield "guard.enabled is false: nothing keeps these robots from colliding"
    if not simulated and isinstance(scenario.robots, int) and base.dead_reckons:
        yield (
            "robots is a count, so the start poses are random; physical robots that steer by "
            "odometry need a list of the poses where they really stand"
        )
