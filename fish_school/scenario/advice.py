"""Warnings about scenarios that are valid, but unlikely to do what their author intends."""

from collections.abc import Iterator

from fish_school.rules.bhooshan import Bhooshan
from fish_school.scenario.model import Scenario
from fish_school.scenario.tuning import tuning_advice


def advice(scenario: Scenario, sim: str) -> Iterator[str]:
    """Yield one-line warnings about running a scenario in `sim`; `none` is physical robots."""
    guard, base, simulated = scenario.guard, scenario.base, sim != "none"
    # In a formation, the rule steers only where the shape does not fit.
    rule_steers = not (scenario.has_shape and scenario.world.known_floor.is_empty)
    is_large = scenario.count > 4 and not scenario.has_point_fish
    if type(scenario.rule) is Bhooshan and is_large and rule_steers:
        yield "bhooshan holds only about four robots together; for more, use the rule cohesive"
    if scenario.formation.points and scenario.has_shape and scenario.formation.name != "custom":
        yield "formation.points is not used until the shape is custom"
    if scenario.formation.spacing and scenario.formation.name == "custom":
        yield "formation.spacing has no effect on formation.points, which are in m"
    if sim.startswith("gazebo") and not scenario.link.perfect:
        yield "link has no effect in Gazebo"
    bases = scenario.bases
    lag = max(each.command_lag for each in bases)
    if sim.startswith("gazebo") and any(b.command_lag or b.motor_time_constant for b in bases):
        yield "base.command_lag and base.motor_time_constant have no effect in Gazebo"
    if sim == "builtin" and not scenario.link.perfect and any(b.reports_pose for b in bases):
        yield "link has no effect on pose reports over ROS, and so on base.pose_sharing: reports"
    if sim == "builtin" and guard.enabled and scenario.link.delay + lag > guard.latency + 1e-9:
        delays = "link.delay plus base.command_lag" if lag else "link.delay"
        yield f"{delays} is above guard.latency, so the guard's guarantee does not hold"
    if guard.lost_peers == "obstacle":
        yield "guard.lost_peers is obstacle: robots that lose each other's poses can touch"
    if not simulated and not guard.enabled:
        yield "guard.enabled is false: nothing keeps these robots from colliding"
    if not simulated and isinstance(scenario.robots, int) and base.needs_initial_pose:
        yield (
            "robots is a count, so the start poses are random; physical robots that steer by "
            "odometry or lidar will not move without a list of the poses where they really stand"
        )
    yield from tuning_advice(scenario)
