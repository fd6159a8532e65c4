"""Plane geometry on arrays.

A vector is a complex number x + iy, in metres. An angle is in radians, anticlockwise from +x.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fish_school.maths.arrays import Flags, Floats, Vectors


def wrap(angle: Floats) -> Floats:
    """Return the same angles in [-pi, pi)."""
    return (angle + np.pi) % (2 * np.pi) - np.pi


def from_xy(x: Floats, y: Floats) -> Vectors:
    """Return the vectors with these coordinates."""
    return np.add(x, 1j * y)


def direction(angle: Floats) -> Vectors:
    """Return the unit vectors that point along `angle` (rad)."""
    vectors = np.empty(np.shape(angle), complex)
    vectors.real, vectors.imag = np.cos(angle), np.sin(angle)
    return vectors


def unit(vectors: Vectors, otherwise: Vectors | float = 0.0) -> Vectors:
    """Return vectors of length one, and `otherwise` where they are zero but for rounding."""
    length = np.abs(vectors)
    return np.where(length > 1e-12, vectors * (1 / np.maximum(length, 1e-12)), otherwise)


def heading_of(x: float, y: float, z: float, w: float) -> float:
    """Return a quaternion's heading (rad), which is NaN if it is all zeros."""
    ahead, left = w * w + x * x - y * y - z * z, 2 * (w * z + x * y)
    return math.atan2(left, ahead) if 0 < abs(ahead) + abs(left) < math.inf else math.nan


class Pose(NamedTuple):
    """Positions (m) and headings (rad), as two arrays of one shape."""

    position: Vectors
    heading: Floats

    @staticmethod
    def stack(poses: Iterable[Pose]) -> Pose:
        """Join poses of one shape along a new first axis."""
        positions, headings = zip(*poses, strict=True)
        return Pose(np.array(positions), np.array(headings))

    def reshape(self, *shape: int) -> Pose:
        """Reshape both arrays alike."""
        return Pose(self.position.reshape(shape), self.heading.reshape(shape))

    def at(self, index: Any) -> Pose:
        """Index both arrays alike."""
        return Pose(self.position[index], self.heading[index])

    def where(self, chosen: Flags, other: Pose) -> Pose:
        """Return these poses where `chosen`, and the other ones elsewhere."""
        return Pose(
            np.where(chosen, self.position, other.position),
            np.where(chosen, self.heading, other.heading),
        )

    def compose(self, local: Pose) -> Pose:
        """Transform `local` from this pose's frame into the parent frame."""
        return Pose(
            self.position + direction(self.heading) * local.position,
            wrap(self.heading + local.heading),
        )

    def seen_from(self, other: Pose) -> Pose:
        """Return these poses relative to `other`, in its frame."""
        offset = (self.position - other.position) * direction(-other.heading)
        return Pose(offset, wrap(self.heading - other.heading))

    def along_arc(self, length: Floats, turn: Floats) -> Pose:
        """Return the pose after an arc of this length (m) that turns by `turn` (rad)."""
        chord = length * np.sinc(turn / (2 * np.pi)) * direction(self.heading + turn / 2)
        return Pose(self.position + chord, wrap(self.heading + turn))

    def inverse(self) -> Pose:
        """Return the inverse transform: the parent frame's origin in this pose's frame."""
        return Pose(-self.position * direction(-self.heading), -self.heading)
