"""The floor: its walls and obstacles, in the shared frame."""

from dataclasses import MISSING, dataclass

import numpy as np

from fish_school.common.settings import SettingError, Settings, setting
from fish_school.maths.arrays import Floats, Vectors

MAX_OBSTACLES = 1000
MAX_COORDINATE = 1e7  # m
WALL_NORMALS = np.array([-1, -1j, 1, 1j])
"""Pointing out of the arena, in the order of its four numbers."""


def coordinate(help: str) -> float:
    """Declare a required coordinate in the shared frame."""
    declared: float = setting(MISSING, help, unit="m", least=-MAX_COORDINATE, most=MAX_COORDINATE)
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
