"""The floor: its walls and obstacles, in the shared frame."""

from dataclasses import MISSING, dataclass

import numpy as np

from fish_school.common.settings import SettingError, Settings, setting
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors

MAX_OBSTACLES = 1000
WALL_NORMALS = np.array([-1, -1j, 1, 1j])
"""Pointing out of the arena, in the order of its four numbers."""


def coordinate(help: str) -> float:
    """Declare a required coordinate in the shared frame."""
    declared: float = setting(MISSING, help, unit="m", least=-1e7, most=1e7)
    return declared


@dataclass(frozen=True)
class Obstacle(Settings):
    """A round obstacle, such as a pillar."""

    x: float = coordinate("centre")
    y: float = coordinate("centre")
    radius: float = setting(0.2, "size", unit="m", above=0, most=1e4)
    listed: bool = setting(True, "whether the robots are told of it; if not, only lidar shows it")


@dataclass(frozen=True)
class World(Settings):
    """By default an open floor."""

    arena: tuple[float, float, float, float] | None = setting(
        None, "walls, as [xmin, ymin, xmax, ymax]", unit="m"
    )
    torus: tuple[float, float] | None = setting(
        None, "point fish: [width, height] of a world whose opposite edges join", unit="m"
    )
    start_size: float | None = setting(
        None,
        "point fish: side of the square in which they are scattered",
        unit="m",
        above=0,
        most=1e7,
    )
    obstacles: tuple[Obstacle, ...] = setting((), "a list of round obstacles")

    @property
    def centre(self) -> complex:
        """The middle of the arena or the torus, or else the origin."""
        xmin, ymin, xmax, ymax = self.arena or (0, 0, *(self.torus or (0, 0)))
        return complex(xmin + xmax, ymin + ymax) / 2

    def wrapped(self, position: Vectors) -> Vectors:
        """Bring positions (m) onto the torus, if there is one: from 0 up to its size."""
        if self.torus is None:
            return position
        wrapped = np.array(position, complex)
        for part, size in zip((wrapped.real, wrapped.imag), self.torus, strict=True):
            outside = (part < 0) | (part >= size)
            part[outside] = part[outside] % size % size  # twice, since the first can round up
        return wrapped

    def shortest(self, offset: Vectors) -> Vectors:
        """Return offsets (m) by the shorter way round the torus, if there is one."""
        if self.torus is None:
            return offset
        width, height = self.torus
        laps = width * np.round(offset.real / width) + 1j * height * np.round(offset.imag / height)
        return offset - laps

    def obstacle_discs(self, listed_only: bool = False) -> tuple[Vectors, Floats]:
        """Return the obstacles' centres and radii, in m."""
        chosen = [each for each in self.obstacles if each.listed or not listed_only]
        centres = np.array([complex(each.x, each.y) for each in chosen], complex)
        return centres, np.array([each.radius for each in chosen], float)

    def wall_distances(self, position: Vectors) -> Floats:
        """Return the distance (m) to each wall along a new last axis; negative beyond it."""
        if self.arena is None:
            return np.empty((*position.shape, 0))
        outward = (position[..., None] * WALL_NORMALS.conj()).real
        return np.multiply(self.arena, [-1, -1, 1, 1]) - outward

    def clearance(self, position: Vectors) -> Floats:
        """Return the distance (m) to the nearest wall or obstacle; negative inside one."""
        centres, radii = self.obstacle_discs()
        gaps = [self.wall_distances(position), np.abs(position[..., None] - centres) - radii]
        return np.concatenate(gaps, axis=-1).min(axis=-1, initial=np.inf)

    def check(self) -> None:
        """Refuse an arena that is inside out."""
        if self.arena and not (self.arena[0] < self.arena[2] and self.arena[1] < self.arena[3]):
            raise SettingError("arena", "must be [xmin, ymin, xmax, ymax], each min below its max")
        if self.torus and not 0 < min(self.torus) <= max(self.torus) <= 1e7:
            raise SettingError("torus", "must be [width, height], each above 0 and at most 1e7")
        if len(self.obstacles) > MAX_OBSTACLES:
            raise SettingError("obstacles", f"more than the limit of {MAX_OBSTACLES}")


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
        0.5, "pull of the goal on informed robots; 1 is as strong as the rule", least=0, most=100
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


@dataclass(frozen=True)
class GazeboSettings(Settings):
    """What only Gazebo needs."""

    world: str | None = setting(
        None, "an SDF world of your own to put the robots in, relative to the scenario file"
    )
    step: float | None = setting(
        None, "longest physics step; by default 0.005 in Classic, else 0.0125", unit="s", least=1e-5
    )
