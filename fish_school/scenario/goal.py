"""The section `goal` of a scenario: where the school is sent."""

from dataclasses import dataclass

import numpy as np

from fish_school.common.settings import SettingError, Settings, setting
from fish_school.maths.arrays import Flags, Ints
from fish_school.scenario.world import coordinate


@dataclass(frozen=True)
class Waypoint(Settings):
    """A point to visit before the goal."""

    x: float = coordinate("x of the waypoint, in the shared frame")
    y: float = coordinate("y of the waypoint, in the shared frame")


@dataclass(frozen=True)
class Goal(Settings):
    """The school's goal and waypoints, and which robots know of them."""

    x: float | None = setting(
        None, "x of the goal, in the shared frame", unit="m", least=-1e7, most=1e7
    )
    y: float | None = setting(
        None, "y of the goal, in the shared frame", unit="m", least=-1e7, most=1e7
    )
    waypoints: tuple[Waypoint, ...] = setting(
        (), "list of {x, y} to visit in order, before the goal"
    )
    informed: float = setting(1.0, "fraction of the robots that know the goal", least=0, most=1)
    weight: float = setting(
        0.5,
        "pull of the goal on informed robots; 1 is as strong as the rule. Where robots plan a "
        "path among walls, any weight above 0 takes them to the goal",
        least=0,
        most=100,
    )
    radius: float = setting(
        0.5,
        "goal tolerance: the school stops once its centroid is this near the goal, or has just "
        "passed close by it",
        unit="m",
        above=0,
    )

    @property
    def route(self) -> tuple[complex, ...]:
        """The waypoints and then the goal, in m in the shared frame."""
        end = () if self.x is None or self.y is None else (complex(self.x, self.y),)
        return (*(complex(point.x, point.y) for point in self.waypoints), *end)

    def is_informed(self, index: Ints) -> Flags:
        """Return which fish know the goal, by index in the school. They are spread evenly."""
        share, rounding = self.informed, 1e-9
        return np.ceil((index + 1) * share - rounding) > np.ceil(index * share - rounding)

    def check(self) -> None:
        """Reject x without y, or y without x."""
        if (self.x is None) != (self.y is None):
            raise SettingError("x" if self.x is None else "y", "is missing; give both x and y")
