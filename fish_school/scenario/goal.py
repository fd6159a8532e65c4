"""The section `goal` of a scenario: where the school is sent."""

from dataclasses import dataclass

import numpy as np

from fish_school.common.settings import SettingError, Settings, setting
from fish_school.maths.arrays import Flags, Ints
from fish_school.scenario.world import coordinate


@dataclass(frozen=True)
class Waypoint(Settings):
    """A point on the way."""

    x: float = coordinate("position")
    y: float = coordinate("position")


@dataclass(frozen=True)
class Goal(Settings):
    """Where the school is sent."""

    x: float | None = setting(None, "the goal", unit="m", least=-1e7, most=1e7)
    y: float | None = setting(None, "the goal", unit="m", least=-1e7, most=1e7)
    waypoints: tuple[Waypoint, ...] = setting((), "a list of {x, y} to visit first, in turn")
    informed: float = setting(1.0, "share of the robots that know of it", least=0, most=1)
    weight: float = setting(
        0.5,
        "pull of the goal on informed robots; 1 is as strong as the rule. On a route, any "
        "above 0 leads there",
        least=0,
        most=100,
    )
    radius: float = setting(
        0.5,
        "the school rests once its middle is this near, or has just passed close by",
        unit="m",
        above=0,
    )

    @property
    def route(self) -> tuple[complex, ...]:
        """The points to visit in turn, m."""
        end = () if self.x is None or self.y is None else (complex(self.x, self.y),)
        return (*(complex(point.x, point.y) for point in self.waypoints), *end)

    def is_informed(self, index: Ints) -> Flags:
        """Return which fish know the goal, by index in the school. They are spread evenly."""
        share, rounding = self.informed, 1e-9
        return np.ceil((index + 1) * share - rounding) > np.ceil(index * share - rounding)

    def check(self) -> None:
        """Refuse half a position."""
        if (self.x is None) != (self.y is None):
            raise SettingError("x" if self.x is None else "y", "is missing; give both x and y")
