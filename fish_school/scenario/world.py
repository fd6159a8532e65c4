"""The floor: its walls and obstacles, in the shared frame."""

import os
from dataclasses import MISSING, dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np

from fish_school.common.errors import InputError
from fish_school.common.settings import SettingError, Settings, setting
from fish_school.floor.grid import MAX_SIDE
from fish_school.floor.occupancy import OccupancyMap
from fish_school.floor.plan import FloorPlan, Rectangle
from fish_school.floor.segments import Segments
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import from_xy
from fish_school.scenario.map_file import read_map

MAX_OBSTACLES = MAX_WALLS = 1000
MAX_COORDINATE = 1e7  # m
WALL_THICKNESS = 0.02  # m


def coordinate(help: str) -> float:
    """Declare a required coordinate in the shared frame."""
    declared: float = setting(MISSING, help, unit="m", least=-MAX_COORDINATE, most=MAX_COORDINATE)
    return declared


@dataclass(frozen=True)
class Obstacle(Settings):
    """A round obstacle, such as a pillar."""

    x: float = coordinate("x of the centre, in the shared frame")
    y: float = coordinate("y of the centre, in the shared frame")
    radius: float = setting(0.2, "radius of the obstacle", unit="m", above=0, most=1e4)
    listed: bool = setting(
        True, "whether the robots' floor plan includes it; if false, only a lidar detects it"
    )


@dataclass(frozen=True)
class World(Settings):
    """The floor plan, and where a scattered school starts. By default the floor is open."""

    arena: tuple[float, float, float, float] | None = setting(
        None, "rectangular outer walls, as [xmin, ymin, xmax, ymax]", unit="m"
    )
    torus: tuple[float, float] | None = setting(
        None,
        "point fish only: [width, height] of a periodic world, whose opposite edges join",
        unit="m",
    )
    start_size: float | None = setting(
        None,
        "point fish only: side of the square in which they start",
        unit="m",
        above=0,
        most=1e7,
    )
    obstacles: tuple[Obstacle, ...] = setting((), "list of circular obstacles, such as pillars")
    walls: tuple[tuple[float, float, float, float], ...] = setting(
        (), "list of thin walls, each as [x1, y1, x2, y2]", unit="m"
    )
    map: str | None = setting(None, "YAML file of a Nav2 map; a path relative to the scenario file")
    start: tuple[float, float] | None = setting(
        None,
        "[x, y] around which the robots are placed if `robots` is a number; by default the centre "
        "of the arena or the origin, or with a `map` a random free spot",
        unit="m",
    )
    occupancy: OccupancyMap | None = field(default=None, init=False, repr=False)
    """The occupancy grid that was read from `map` on construction."""

    @property
    def floor(self) -> FloorPlan:
        """The true floor plan, including unlisted obstacles."""
        return _floor_plan(self.arena, self.obstacles, self.walls, self.occupancy)

    @property
    def known_floor(self) -> FloorPlan:
        """The floor plan that the robots know, without unlisted obstacles."""
        listed = tuple(each for each in self.obstacles if each.listed)
        return _floor_plan(self.arena, listed, self.walls, self.occupancy)

    @property
    def centre(self) -> complex:
        """The middle of the arena or the torus, or else the origin."""
        xmin, ymin, xmax, ymax = self.arena or (0, 0, *(self.torus or (0, 0)))
        return complex(xmin + xmax, ymin + ymax) / 2

    def wrapped(self, position: Vectors) -> Vectors:
        """Wrap positions (m) into [0, width) and [0, height) of the torus, if there is one."""
        if self.torus is None:
            return position
        wrapped = np.array(position, complex)
        for part, size in zip((wrapped.real, wrapped.imag), self.torus, strict=True):
            outside = (part < 0) | (part >= size)
            part[outside] = part[outside] % size % size  # twice, since the first can round up
        return wrapped

    def shortest(self, offset: Vectors) -> Vectors:
        """Return the shortest equivalent of each offset (m) on the torus, if there is one."""
        if self.torus is None:
            return offset
        width, height = self.torus
        laps = width * np.round(offset.real / width) + 1j * height * np.round(offset.imag / height)
        return offset - laps

    def check(self) -> None:
        """Read the map. Reject an inverted arena, and a floor that exceeds the limits."""
        if self.arena and not (self.arena[0] < self.arena[2] and self.arena[1] < self.arena[3]):
            raise SettingError("arena", "must be [xmin, ymin, xmax, ymax], each min below its max")
        if self.torus and not 0 < min(self.torus) <= max(self.torus) <= 1e7:
            raise SettingError("torus", "must be [width, height], each above 0 and at most 1e7 m")
        if len(self.obstacles) > MAX_OBSTACLES:
            raise SettingError("obstacles", f"more than the limit of {MAX_OBSTACLES}")
        if len(self.walls) > MAX_WALLS:
            raise SettingError("walls", f"more than the limit of {MAX_WALLS}")
        for key, numbers in {"walls": self.walls, "start": self.start or ()}.items():
            if np.abs(numbers).max(initial=0) > MAX_COORDINATE:
                raise SettingError(key, f"must be within {MAX_COORDINATE:,.0f} m of the origin")
        if self.map is not None:
            self._read_map(Path(os.path.expanduser(self.map)))  # noqa: PTH111 (never raises)
        if self.walls and not self.map and self.floor.side > MAX_SIDE:
            raise SettingError("walls", f"with these, a floor can be at most {MAX_SIDE:.0f} m long")

    def _read_map(self, path: Path) -> None:
        try:
            object.__setattr__(self, "occupancy", read_map(path))
        except InputError as error:
            raise SettingError("map", str(error)) from error
        xmin, ymin, xmax, ymax = self.floor.extent
        if xmin >= xmax or ymin >= ymax:
            raise SettingError("arena", "does not overlap the map's free floor")


@lru_cache(maxsize=8)
def _floor_plan(
    arena: Rectangle | None,
    obstacles: tuple[Obstacle, ...],
    walls: tuple[tuple[float, float, float, float], ...],
    occupancy: OccupancyMap | None,
) -> FloorPlan:
    centres = np.array([complex(each.x, each.y) for each in obstacles], complex)
    pillars = Segments.between(centres, centres, np.array([each.radius for each in obstacles]))
    x1, y1, x2, y2 = np.array(walls, float).reshape(-1, 4).T
    thin = Segments.between(from_xy(x1, y1), from_xy(x2, y2), WALL_THICKNESS / 2)
    return FloorPlan(arena, pillars, thin, occupancy)
