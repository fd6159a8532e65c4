"""Boxes, cylinders and spheres anywhere in space, and whether robots reach into them."""

from typing import NamedTuple

import numpy as np

from fish_school.maths.arrays import Flags, Floats

_TOUCHING = 0.001  # m
_SETTLED = 1e-6  # m
_MAX_ROUNDS = 200


class Solid(NamedTuple):
    """A box about the origin of its frame, grown by a disc in its xy plane and then by a ball.

    A cylinder is thus a line grown by a disc, and a sphere is a point grown by a ball.
    """

    frame: Floats
    """The 4 x 4 transform from its own frame to the world's."""
    half_size: tuple[float, float, float] = (0.0, 0.0, 0.0)  # m
    disc_radius: float = 0.0  # m
    ball_radius: float = 0.0  # m

    def nearest(self, points: Floats) -> Floats:
        """Return its nearest point to each of `points`, all as rows of x, y, z in the world (m)."""
        rotation, origin = self.frame[:3, :3], self.frame[:3, 3]
        local, half_size = (points - origin) @ rotation, np.array(self.half_size)
        near = np.clip(local, -half_size, half_size)
        near[:, :2] += _shortened((local - near)[:, :2], self.disc_radius)
        near += _shortened(local - near, self.ball_radius)
        in_world: Floats = near @ rotation.T + origin
        return in_world


class UprightCylinders(NamedTuple):
    """One for each robot, in the world's frame. All is in m, with one row for each."""

    centre: Floats
    """x, y and z."""
    radius: Floats
    half_height: Floats

    def overlap(self, solid: Solid) -> Flags:
        """Return which of them reach into a solid. Merely resting against it does not count."""
        # Going to and fro between two convex bodies, each time to the nearest point, closes in on
        # the shortest gap between them. That holds however the solid is tilted.
        ours = self.centre
        for _ in range(_MAX_ROUNDS):
            theirs, before = solid.nearest(ours), ours
            ours = self._nearest_within(theirs, depth=2 * _TOUCHING)
            if np.abs(ours - before).max() < _SETTLED:
                break
        overlapping: Flags = np.linalg.norm(ours - theirs, axis=1) < _TOUCHING
        return overlapping

    def _nearest_within(self, points: Floats, depth: float) -> Floats:
        """Return the nearest points that lie at least `depth` (m) in from the sides."""
        offset = points - self.centre
        offset[:, :2] = _shortened(offset[:, :2], self.radius - depth)
        offset[:, 2] = np.clip(offset[:, 2], -self.half_height, self.half_height)
        return self.centre + offset


def _shortened(vectors: Floats, limit: Floats | float) -> Floats:
    """Return each row, cut down to the length `limit` if it is longer."""
    length = np.maximum(np.linalg.norm(vectors, axis=1), _SETTLED)
    shortened: Floats = vectors * np.minimum(1, limit / length)[:, None]
    return shortened
