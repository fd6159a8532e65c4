"""Overlap tests between robots and boxes, cylinders or spheres at any pose."""

from typing import NamedTuple

import numpy as np

from fish_school.maths.arrays import Flags, Floats

_CONTACT_TOLERANCE = 0.001  # m
_CONVERGED = 1e-6  # m
_MAX_ITERATIONS = 200


class Solid(NamedTuple):
    """The Minkowski sum of a box centred on the origin, a disc in the xy plane, and a ball.

    A cylinder is thus a line segment plus a disc, and a sphere is a point plus a ball.
    """

    frame: Floats
    """The 4 x 4 transform from the solid's frame to the world frame."""
    half_size: tuple[float, float, float] = (0.0, 0.0, 0.0)  # m
    disc_radius: float = 0.0  # m
    ball_radius: float = 0.0  # m

    def nearest(self, points: Floats) -> Floats:
        """Project `points` onto the solid. Both are rows of x, y, z (m, world frame)."""
        rotation, origin = self.frame[:3, :3], self.frame[:3, 3]
        local, half_size = (points - origin) @ rotation, np.array(self.half_size)
        near = np.clip(local, -half_size, half_size)
        near[:, :2] += _clip_norm((local - near)[:, :2], self.disc_radius)
        near += _clip_norm(local - near, self.ball_radius)
        in_world: Floats = near @ rotation.T + origin
        return in_world


class UprightCylinders(NamedTuple):
    """The robots' bodies as vertical cylinders, one row each (m, world frame)."""

    centre: Floats
    """x, y and z."""
    radius: Floats
    half_height: Floats

    def overlap(self, solid: Solid) -> Flags:
        """Return which cylinders penetrate a solid. Merely touching does not count."""
        # Alternating projections between two convex bodies converge to their closest points,
        # however the solid is tilted.
        ours = self.centre
        for _ in range(_MAX_ITERATIONS):
            theirs, before = solid.nearest(ours), ours
            ours = self._nearest_within(theirs, depth=2 * _CONTACT_TOLERANCE)
            if np.abs(ours - before).max() < _CONVERGED:
                break
        overlapping: Flags = np.linalg.norm(ours - theirs, axis=1) < _CONTACT_TOLERANCE
        return overlapping

    def _nearest_within(self, points: Floats, depth: float) -> Floats:
        """Return the nearest points that lie at least `depth` (m) in from the sides."""
        offset = points - self.centre
        offset[:, :2] = _clip_norm(offset[:, :2], self.radius - depth)
        offset[:, 2] = np.clip(offset[:, 2], -self.half_height, self.half_height)
        return self.centre + offset


def _clip_norm(vectors: Floats, limit: Floats | float) -> Floats:
    """Return each row, cut down to the length `limit` if it is longer."""
    length = np.maximum(np.linalg.norm(vectors, axis=1), _CONVERGED)
    clipped: Floats = vectors * np.minimum(1, limit / length)[:, None]
    return clipped
