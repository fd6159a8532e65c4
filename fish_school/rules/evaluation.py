"""Calling a rule, which may be third-party code, and validating its result."""

import traceback

import numpy as np

from fish_school.common.errors import InputError
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import unit
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, Rule


def desired_velocity(rule: Rule, fish: Fish, neighbours: Neighbours) -> Vectors:
    """Return the velocities (m/s) that a rule wants, in the shared frame, biased to any goal.

    Raise InputError if the rule raises, or returns the wrong shape or values that are not finite.
    """
    name = type(rule).__name__
    try:
        velocity = np.asarray(rule.steer(fish, neighbours), complex)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[:2][-1]
        raise InputError(
            f"the rule {name} raised {error!r} at {frame.filename}:{frame.lineno}"
        ) from error
    if velocity.shape != fish.speed.shape:
        raise InputError(
            f"the rule {name} must return one complex velocity a fish, shape "
            f"{fish.speed.shape}, not shape {velocity.shape}"
        )
    if not np.isfinite(velocity).all():
        raise InputError(f"the rule {name} returned a velocity that is not finite")
    if rule.heeds_goal or not fish.goal_pull.any():
        return velocity
    return np.abs(velocity) * unit(unit(velocity) + fish.goal_pull, fish.direction)
