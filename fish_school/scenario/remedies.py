"""Suggesting the smallest change of settings with which a scenario's robots form a school."""

from collections.abc import Iterator
from dataclasses import replace

from fish_school.rules.bhooshan import Bhooshan
from fish_school.rules.cohesive import Cohesive
from fish_school.rules.rule import Rule
from fish_school.scenario.model import Scenario
from fish_school.scenario.motion import Motion
from fish_school.scenario.needs import BHOOSHAN_MAX_ROBOTS, arena_side, least_radii, least_side
from fish_school.scenario.spacing import bodies, guard_distance

# At the limits of needs.py three seeds in ten still fail, so a remedy keeps well clear of them.
_ZONE_MARGIN: dict[type[Rule], float] = {Bhooshan: 2.0, Cohesive: 1.5}
AMPLE_MARGIN = 1.3  # factor on the minimum side length of the arena
SLIM_MARGIN = 1.15  # the last resort: about nine seeds in ten still form a school
_MAX_ASPECT = 1.3  # a remedy ignores an arena's length beyond this many widths

# In guard distances.
_REPULSION_RADIUS = 1.2
_MIN_ORIENTATION_RADIUS = 2.0
_MAX_STEP = 0.25

_ATTRACTION_RATIO = 1.6  # of the orientation radius, as in the default zones
_LOOK_AHEAD_TIME = 10.0  # s; less is too late to turn at a wall, and more compresses the school
_TOP_SPEED_RATIO = 1.5  # of the cruise speed, as by default
_SPEED_STEP_RATIO = 0.8  # ratio of each candidate speed to the one before
_MIN_SPEED = 0.03  # m/s; a slower school hardly looks like one
_MIN_SPEED_IN_DEAD_BANDS = 3.0  # so that a robot at half its cruise speed still moves


def remedies(scenario: Scenario) -> Iterator[Scenario]:
    """Yield the scenario with fitted settings: first the least changed, last the most compact."""
    motion, school = scenario.motion, bodies(scenario)
    fastest = min(body.max_speed for body in school)
    if scenario.world.arena:  # the outside of a turn at a wall needs spare speed
        fastest = _rounded(fastest / _TOP_SPEED_RATIO)
    speed = max(min(motion.speed, fastest), *(body.min_speed for body in school))
    if scenario.world.arena and motion.look_ahead < _LOOK_AHEAD_TIME * speed:
        motion = replace(motion, look_ahead=_rounded(_LOOK_AHEAD_TIME * speed))
    # Walls split a bhooshan school, and so do listed starts inside its new repulsion zone.
    # A pair often fails whatever its zones.
    keep_bhooshan = (
        type(scenario.rule) is Bhooshan
        and isinstance(scenario.robots, int)
        and 2 < scenario.count <= BHOOSHAN_MAX_ROBOTS
        and scenario.world.arena is None
    )
    yield _fitted(scenario, Bhooshan if keep_bhooshan else Cohesive, _at_speed(motion, speed))

    # Slower robots stop in a shorter distance, and smooth mode turns in less space.
    slowest = max(_MIN_SPEED, *(_MIN_SPEED_IN_DEAD_BANDS * body.min_speed for body in school))
    while True:
        compact = replace(motion, mode="smooth", look_ahead=_rounded(_LOOK_AHEAD_TIME * speed))
        yield _fitted(scenario, Cohesive, _at_speed(compact, speed))
        if speed <= slowest:
            return
        speed = max(_rounded(_SPEED_STEP_RATIO * speed), slowest)


def fits_arena(scenario: Scenario, count: int, margin: float) -> bool:
    """Return whether the arena's side is at least `margin` times what `count` robots need."""
    return arena_side(scenario, _MAX_ASPECT) >= margin * least_side(scenario, count)


def _rounded(value: float) -> float:
    """Round to two significant digits, which is the accuracy of the formulas."""
    return float(f"{value:.2g}")


def _at_speed(motion: Motion, speed: float) -> Motion:
    """Return the motion at a cruise `speed` (m/s). An explicit `max_speed` is lowered to suit."""
    if speed == motion.speed:
        return motion
    top_speed = motion.max_speed and min(motion.max_speed, _rounded(_TOP_SPEED_RATIO * speed))
    return replace(motion, speed=speed, max_speed=top_speed)


def _fitted(scenario: Scenario, rule: type[Rule], motion: Motion) -> Scenario:
    """Return the scenario with this rule and motion, and a step and zones that suit the guard."""
    distance = guard_distance(replace(scenario, motion=motion))
    step = _MAX_STEP * distance
    if motion.mode == "quark":
        motion = replace(motion, advance=min(motion.advance, _rounded(step)))
    else:
        motion = replace(motion, period=min(motion.period, _rounded(step / motion.speed)))

    def with_zones(orientation: float) -> Scenario:
        attraction = _rounded(_ATTRACTION_RATIO * orientation)
        if not isinstance(scenario.robots, int):  # listed start poses may rely on a long range
            attraction = max(attraction, scenario.rule.attraction_radius)
        zones = _rounded(_REPULSION_RADIUS * distance), _rounded(orientation), attraction
        return replace(scenario, motion=motion, rule=rule(*zones))

    narrowest = _MIN_ORIENTATION_RADIUS * distance
    needed = least_radii(with_zones(narrowest))["orientation_radius"]
    return with_zones(max(narrowest, _ZONE_MARGIN[rule] * needed))
