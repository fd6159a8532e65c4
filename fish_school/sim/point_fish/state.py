"""The state of point fish."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import direction, from_xy
from fish_school.maths.randomness import Random
from fish_school.scenario.model import Scenario
from fish_school.scenario.starts import start_poses


class FishState(NamedTuple):
    """Flat arrays with one element a fish, in any order."""

    position: Vectors
    direction: Vectors
    speed: Floats
    number: Ints
    """The fish's identity: its school's index times the school's size, plus its index within it."""

    def at(self, index: Any) -> FishState:
        """Index all arrays alike."""
        return FishState(*(part[index] for part in self))

    @staticmethod
    def join(groups: Iterable[FishState]) -> FishState:
        """Concatenate several groups of fish."""
        return FishState(*map(np.concatenate, zip(*groups, strict=True)))


def random_streams(scenario: Scenario, seeds: Sequence[int], number: Ints) -> Random:
    """Return the random streams of these fish."""
    if len(seeds) == 1:
        return Random.seeded(np.array(seeds), number)
    school, place = np.divmod(number, scenario.count)
    return Random.seeded(np.array(seeds)[school], place)


def initial_state(scenario: Scenario, seeds: Sequence[int], number: Ints) -> FishState:
    """Return these fish as they start: where listed, or spread evenly at random."""
    speed = np.full(len(number), scenario.motion.speed)
    if not isinstance(scenario.robots, int):
        listed = start_poses(scenario.robots).at(number % scenario.count)
        return FishState(
            scenario.world.wrapped(listed.position), direction(listed.heading), speed, number
        )
    rule, world, random = scenario.rule, scenario.world, random_streams(scenario, seeds, number)
    spacing = (rule.repulsion_radius + min(rule.orientation_radius, 4 * rule.repulsion_radius)) / 2
    side = world.start_size or (spacing or 1.0) * scenario.count**0.5
    x, y = random.uniform("start x"), random.uniform("start y")
    if world.torus and not world.start_size:
        position = from_xy(x * world.torus[0], y * world.torus[1])
    else:
        position = world.wrapped(world.centre + side * from_xy(x - 0.5, y - 0.5))
    return FishState(position, direction(random.angle("start heading")), speed, number)
