"""Collision detection from ground-truth poses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fish_school.floor.plan import FloorPlan
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.scenario.model import Scenario


class Encounters(NamedTuple):
    """The closest approach and the contacts of a school over a whole run."""

    min_separation: float
    """The least distance between two fish, m."""
    contacts: float
    """How many robots touched anything; infinite for point fish, which have no body."""
    covers_all_pairs: bool = False
    """Whether `min_separation` covers all pairs. Running point fish check only their neighbours."""


def body_radii(scenario: Scenario, names: Sequence[str]) -> Floats:
    """Return each robot's radius (m). An unlisted robot gets that of the shared `base`."""
    listed = () if isinstance(scenario.robots, int) else scenario.robots
    bases = {robot.name: robot.base for robot in listed}
    return np.array([bases.get(name, scenario.base).radius for name in names])


def touching(position: Vectors, radius: Floats, floor: FloorPlan, nearest: float) -> Flags:
    """Return which robots overlap another, a wall or an obstacle. Robots lie along the last axis.

    `nearest` is the least distance (m) between any two, which callers have already computed.
    """
    touches = np.zeros(position.shape, bool)
    if not floor.is_empty:
        touches |= floor.clearance(position, limit=radius.max()) < radius
    if nearest < 2 * radius.max():
        for index in range(len(radius)):
            overlaps = np.abs(position - position[..., [index]]) < radius + radius[index]
            overlaps[..., index] = False
            touches |= overlaps
    return touches
