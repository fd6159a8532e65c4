"""The warning that a school will not form on these bases in this arena, and what to set instead."""

import math
from collections.abc import Iterator
from itertools import combinations

from fish_school.common.settings import SettingError
from fish_school.rules.bhooshan import Bhooshan
from fish_school.rules.cohesive import Cohesive
from fish_school.rules.registry import name_of
from fish_school.rules.rule import RADII
from fish_school.scenario import needs
from fish_school.scenario.model import Scenario
from fish_school.scenario.remedies import AMPLE_MARGIN, SLIM_MARGIN, fits_arena, remedies
from fish_school.scenario.spacing import bodies, guard_distance

_MEASURED_RULES = (Bhooshan, Cohesive)
_SCATTER_RADII = 3  # starts.py scatters robots at least this many body radii apart


def tuning_advice(scenario: Scenario) -> Iterator[str]:
    """Yield warnings about start poses that are too close, and settings that seldom school."""
    if scenario.has_point_fish or scenario.count < 2:
        return
    yield from _jammed_starts(scenario)
    is_judged = type(scenario.rule) in _MEASURED_RULES and not scenario.has_shape
    if is_judged and (fault := next(_faults(scenario), None)):
        yield f"a school is unlikely: {fault}; {_remedy(scenario)}"


def _faults(scenario: Scenario) -> Iterator[str]:
    """Yield each reason why a school is unlikely to form."""
    rule, step = scenario.rule, needs.step_length(scenario)
    turning = f"turn away at {guard_distance(scenario):.2f} m and "
    robots = f"robots that {turning if scenario.guard.enabled else ''}move {step:.2f} m a cycle"
    for key, least in needs.least_radii(scenario).items():
        if getattr(rule, key) < least:
            yield f"rule.{key} is under the {least:.2f} m needed here by {robots}"
    if isinstance(scenario.robots, int):
        scattered = max(rule.repulsion_radius, _SCATTER_RADII * scenario.base.radius)
        if scattered < needs.least_start_distance(scenario):
            yield "rule.repulsion_radius scatters robots too close for the guard to let them move"
    if needs.leaves_slowest_behind(scenario):
        slowest = min(body.max_speed for body in bodies(scenario))
        yield f"motion.speed leaves behind a base whose top speed is {slowest:g} m/s"
    side = needs.least_side(scenario, scenario.count)
    if needs.roams_arena(scenario) and needs.arena_side(scenario) < side:
        yield f"as set, {scenario.count} {robots} need an arena of {_square(side)}"


def _jammed_starts(scenario: Scenario) -> Iterator[str]:
    """Yield a warning if listed robots start so close that the guard never lets them separate."""
    if isinstance(scenario.robots, int):
        return
    present = [robot for robot in scenario.robots if not robot.joins_later]
    least = needs.least_start_distance(scenario)
    for one, other in combinations(present, 2):
        if math.hypot(one.x - other.x, one.y - other.y) < least:
            yield (
                f"{one.name} and {other.name} start too close for the guard to let them move; "
                f"start all robots over {guard_distance(scenario):.2f} m apart"
            )
            return


def _remedy(scenario: Scenario) -> str:
    """Return the first remedy that fits the arena, or else one that enlarges the arena."""
    count = scenario.count
    try:
        choices = list(remedies(scenario))
    except SettingError:  # the zones would be larger than a rule allows
        return "lower motion.speed"
    for fitted in choices:
        if fits_arena(fitted, count, AMPLE_MARGIN):
            return f"try {_overrides(scenario, fitted)}"
    compact = choices[-1]
    if fits_arena(compact, count, SLIM_MARGIN):
        return f"try {_overrides(scenario, compact)}"

    most = max((n for n in range(2, count) if fits_arena(compact, n, AMPLE_MARGIN)), default=0)
    side = math.ceil(10 * AMPLE_MARGIN * needs.least_side(compact, count)) / 10
    holds = f"only {most} robots" if most else "no school"
    return (
        f"even at {compact.motion.speed:g} m/s this arena suits {holds}, and {count} need "
        f"{_square(side)}; try {_overrides(scenario, compact)} --set {_enlarged(scenario, side)}"
    )


def _overrides(old: Scenario, new: Scenario) -> str:
    """Return the flags that turn the `old` rule and motion into the `new`."""
    changes: dict[str, object] = {}
    if type(new.rule) is not type(old.rule):
        changes["rule.name"] = name_of(new.rule)
    elif isinstance(old.rule, Cohesive) and old.rule.sight_radius:
        changes["rule.sight_radius"] = new.rule.sight  # the old one may not suit the new zones
    changes |= {f"rule.{key}": getattr(new.rule, key) for key in RADII}
    for key, value in vars(new.motion).items():
        if value != getattr(old.motion, key):
            changes[f"motion.{key}"] = value
    return " ".join(f"--set {key}={value}" for key, value in changes.items())


def _enlarged(scenario: Scenario, side: float) -> str:
    """Return the override that moves the walls out, to at least `side` (m) each way."""
    assert scenario.world.arena
    xmin, ymin, xmax, ymax = scenario.world.arena
    x, y = (max(side - size, 0) / 2 for size in (xmax - xmin, ymax - ymin))
    walls = (xmin - x, ymin - y, xmax + x, ymax + y)
    return f"world.arena=[{','.join(str(round(wall, 3)) for wall in walls)}]"


def _square(side: float) -> str:
    return f"{side:.1f} x {side:.1f} m"
