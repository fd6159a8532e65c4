"""The footprint of a school, and the goal tolerance that follows from it."""

from fish_school.rules.rule import Rule
from fish_school.scenario.goal import Goal
from fish_school.scenario.model import Scenario
from fish_school.scenario.spacing import bodies, guard_distance

MAX_REST_TOLERANCES = 2.0
"""The furthest from the goal that an informed, late robot may stop, in `SchoolSize.tolerance`s."""
_PACKING = 0.7  # n robots fit within about this times sqrt(n) of their spacings
_GUARD_DISTANCES = 1.1  # so that the guard seldom has to act
_BODY_RADII = 3.0  # without a guard


def file_spacing(scenario: Scenario) -> float:
    """Return the distance (m) that a robot in single file keeps from the robots ahead."""
    if scenario.guard.enabled and scenario.count > 1:
        return _GUARD_DISTANCES * guard_distance(scenario)
    return _BODY_RADII * max(body.radius for body in bodies(scenario))


class SchoolSize:
    """Estimates a school's radius and goal tolerance for a rule, which can change at run time."""

    def __init__(self, scenario: Scenario) -> None:
        self._count, self._goal_radius = scenario.count, (scenario.goal or Goal()).radius
        self._least_spacing = file_spacing(scenario) if scenario.floor_grid else 0.0

    def radius(self, rule: Rule) -> float:
        """Return the radius (m) of the disc that the school takes up."""
        return _PACKING * max(rule.repulsion_radius, self._least_spacing) * self._count**0.5

    def tolerance(self, rule: Rule) -> float:
        """Return the distance (m) within which one robot counts as at a goal or a waypoint."""
        return self._goal_radius + self.radius(rule)
