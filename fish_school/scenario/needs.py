"""Empirical limits on the zone radii, speed and arena size with which a school forms.

The coefficients are fitted to simulated runs of bases from an e-puck to a Waffle. At each limit,
about seven seeds in ten form a school. docs/how_to/tuning.md has the formulas.
"""

import math

from fish_school.rules.bhooshan import Bhooshan
from fish_school.scenario.model import Scenario
from fish_school.scenario.spacing import bodies, guard_distance, jam_distance

BHOOSHAN_MAX_ROBOTS = 4
"""A larger school needs `cohesive` anyway, and is judged as if it had that rule."""

# For (a, b), the minimum radius is a * spacing + b * step length.
_BHOOSHAN_ZONES = {"orientation_radius": (1.28, 1.15), "attraction_radius": (1.9, 1.1)}
_COHESIVE_ZONES = {"orientation_radius": (1.05, 0.0), "attraction_radius": (1.4, 0.6)}
_STEPS_TO_TURN_AT_WALLS = 0.55  # added in an arena, since walls compress a cohesive school

# Compression at the centre of a school grows with its size, up to about this many robots.
_CROWDED_ROBOTS = 20
_CROWDING_EXPONENT = 0.16

# The width of one row of robots, as coefficients of guard distance, repulsion radius and step.
_ROW_GUARD_DISTANCES, _ROW_REPULSION_RADII, _ROW_STEPS = 1.25, 0.25, 2.3
_WALL_CLEARANCES = 0.6  # m that steering keeps free, at two opposite walls together
_LOOK_AHEAD_SHARE = 0.3
_MAX_ASPECT = 9.0  # a school can stretch along a corridor, but only to this aspect ratio
# Each turn at a wall can split a bhooshan school, so the side needs these spacings per pair.
_BHOOSHAN_SIDE_PER_PAIR = {"quark": 4.0, "smooth": 1.8}

_COHESIVE_SLOWEST_PACE = 0.45  # fraction of the cruise speed, while waiting for a straggler
_PACE_TOLERANCE = 1.1


def step_length(scenario: Scenario) -> float:
    """Return how far (m) a robot drives on one decision."""
    motion = scenario.motion
    if motion.mode == "quark":
        return motion.advance
    return motion.period * min(motion.speed, max(body.max_speed for body in bodies(scenario)))


def least_radii(scenario: Scenario) -> dict[str, float]:
    """Return the least orientation and attraction radii (m), by their keys in `rule`."""
    step = step_length(scenario)
    if _is_small_bhooshan(scenario):
        spacing = _bhooshan_spacing(scenario)
        return {key: a * spacing + b * step for key, (a, b) in _BHOOSHAN_ZONES.items()}
    spacing = _guard_spacing(scenario)
    radii = {key: a * spacing + b * step for key, (a, b) in _COHESIVE_ZONES.items()}
    if roams_arena(scenario):
        radii["orientation_radius"] += _STEPS_TO_TURN_AT_WALLS * step
    radii["orientation_radius"] *= _crowding(scenario)
    return radii


def least_start_distance(scenario: Scenario) -> float:
    """Return how far apart (m) robots must start, so that the guard lets them move."""
    if not scenario.guard.enabled:
        return 0.0
    scattered = isinstance(scenario.robots, int)
    return jam_distance(scenario) * (_crowding(scenario) if scattered else 1)


def least_side(scenario: Scenario, count: int) -> float:
    """Return the side (m) of the smallest square arena in which `count` robots turn together."""
    repulsion_radius = scenario.rule.repulsion_radius
    row = (
        _ROW_GUARD_DISTANCES * (_guard_spacing(scenario) or repulsion_radius)
        + _ROW_REPULSION_RADII * repulsion_radius
        + _ROW_STEPS * step_length(scenario)
    )
    walls = _WALL_CLEARANCES + _LOOK_AHEAD_SHARE * scenario.motion.look_ahead
    side = row * (math.sqrt(count) - 0.5) + walls
    if not _is_small_bhooshan(scenario):
        return side
    per_pair = _BHOOSHAN_SIDE_PER_PAIR[scenario.motion.mode] * _bhooshan_spacing(scenario)
    return max(side, per_pair * math.comb(count, 2))


def arena_side(scenario: Scenario, max_aspect: float = _MAX_ASPECT) -> float:
    """Return the side (m) of a square with the arena's area; infinite on an open floor.

    Length beyond `max_aspect` widths does not count.
    """
    if scenario.world.arena is None:
        return math.inf
    xmin, ymin, xmax, ymax = scenario.world.arena
    width, length = sorted([xmax - xmin, ymax - ymin])
    return math.sqrt(width * min(length, max_aspect * width))


def roams_arena(scenario: Scenario) -> bool:
    """Return whether the school roams an arena. A school with a goal stops there instead."""
    return scenario.world.arena is not None and scenario.goal is None


def leaves_slowest_behind(scenario: Scenario) -> bool:
    """Return whether the rule drives some bases faster than another can follow."""
    top_speeds = [body.max_speed for body in bodies(scenario)]
    pace = scenario.motion.speed * (1 if _is_small_bhooshan(scenario) else _COHESIVE_SLOWEST_PACE)
    return min(pace, max(top_speeds)) > _PACE_TOLERANCE * min(top_speeds)


def _is_small_bhooshan(scenario: Scenario) -> bool:
    return type(scenario.rule) is Bhooshan and scenario.count <= BHOOSHAN_MAX_ROBOTS


def _guard_spacing(scenario: Scenario) -> float:
    """Return the guard distance (m), or zero without the guard."""
    return guard_distance(scenario) if scenario.guard.enabled else 0.0


def _bhooshan_spacing(scenario: Scenario) -> float:
    """Return the distance (m) within which a robot is turned away, by its rule or by its guard."""
    return max(scenario.rule.repulsion_radius, _guard_spacing(scenario))


def _crowding(scenario: Scenario) -> float:
    """Return the factor by which larger schools need larger distances; 1 for four robots."""
    return (min(scenario.count, _CROWDED_ROBOTS) / 4) ** _CROWDING_EXPONENT
