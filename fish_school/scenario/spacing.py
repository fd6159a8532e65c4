"""How far apart the guard keeps robots, worked out from a scenario alone.

These are the terms of docs/concepts/safety.md for fresh poses. A scenario cannot import the
guard, so test/scenario/test_tuning.py checks that the two agree.
"""

from __future__ import annotations

import math
from collections import Counter
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # model.py imports this module, to check its formation
    from fish_school.scenario.model import Scenario

_SAFE_SPEED_SHARE = 0.7  # the guard's SAFE_SPEED_SHARE
_SLOT_GUARD_DISTANCES = 1.4  # robots that change places pass closer than their slots are
_SLOT_RADII = 4.0  # without a guard


class Body(NamedTuple):
    """The settings of a base that affect spacing."""

    radius: float
    min_speed: float
    max_speed: float
    acceleration: float


def bodies(scenario: Scenario) -> Counter[Body]:
    """Return the school's kinds of body, each with the number of robots that have it."""
    robots = scenario.robots
    bases = [scenario.base] * robots if isinstance(robots, int) else [each.base for each in robots]
    return Counter(Body(b.radius, b.min_speed, b.max_speed, b.acceleration) for b in bases)


def guard_distance(scenario: Scenario) -> float:
    """Return the distance (m) between centres at which a cruising robot turns from a peer ahead.

    With mixed bases it is that of the worst pair. The school must have two robots or more.
    """
    return max(
        own.radius
        + peer.radius
        + _uncertainty(scenario, own, peer)
        + _stopping_distance(scenario, own)
        for own, peer in _pairs(scenario)
    )


def jam_distance(scenario: Scenario) -> float:
    """Return the distance (m) between centres within which a robot cannot even drive away."""
    return max(_uncertainty(scenario, own, peer) for own, peer in _pairs(scenario))


def least_slot_spacing(scenario: Scenario) -> float:
    """Return the least distance (m) between the slots of a formation, in whole centimetres."""
    least = _SLOT_RADII * max(body.radius for body in bodies(scenario))
    if scenario.guard.enabled and scenario.count > 1:
        least = _SLOT_GUARD_DISTANCES * guard_distance(scenario)
    return math.ceil(100 * least) / 100


def _pairs(scenario: Scenario) -> list[tuple[Body, Body]]:
    counts = bodies(scenario)
    return [(own, peer) for own, peer in product(counts, counts) if own != peer or counts[own] > 1]


def _uncertainty(scenario: Scenario, own: Body, peer: Body) -> float:
    """Return terms 3 and 4 (m): the peer's travel until the robot stops, and both pose errors."""
    top_speed = scenario.motion.top_speed
    braking_time = min(top_speed, own.max_speed) / own.acceleration
    time_to_stop = scenario.guard.latency + scenario.dt + braking_time
    return min(top_speed, peer.max_speed) * time_to_stop + 2 * scenario.guard.pose_error


def _stopping_distance(scenario: Scenario, own: Body) -> float:
    """Return term 1 (m): the stopping distance at the least safe speed that allows cruising."""
    speed = min(scenario.motion.speed, own.max_speed) / _SAFE_SPEED_SHARE
    return speed * (scenario.guard.latency + scenario.dt) + speed**2 / (2 * own.acceleration)
