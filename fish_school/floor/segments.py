"""Line segments with a thickness, of which every wall and obstacle is made."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import unit


class Segments(NamedTuple):
    """Capsules: each is all points within `radius` of a line segment, and so is convex.

    A pillar has zero length, and the face of a wall has zero radius.
    """

    start: Vectors
    along: Vectors
    """The unit vector from the start to the end."""
    length: Floats
    radius: Floats

    @staticmethod
    def between(start: Vectors, end: Vectors, radius: Floats | float = 0.0) -> Segments:
        """Return the segments with these ends and radii, in m."""
        span = end - start
        return Segments(start, unit(span, 1.0), np.abs(span), radius + np.zeros(span.shape))

    @staticmethod
    def joined(parts: Iterable[Segments]) -> Segments:
        """Return several lists of segments as one."""
        return Segments._make(map(np.concatenate, zip(*parts, strict=True)))

    @property
    def end(self) -> Vectors:
        """The other end, m."""
        return self.start + self.along * self.length

    def at(self, index: Any) -> Segments:
        """Index all arrays alike."""
        return Segments._make(part[index] for part in self)

    def offset_from(self, position: Vectors) -> Vectors:
        """Return the offset (m) to the nearest point of each centre line, along a new last axis."""
        to_start = self.start - position[..., None]
        foot = -(to_start * self.along.conj()).real
        return to_start + self.along * np.minimum(np.maximum(foot, 0), self.length)

    def distance_from(self, position: Vectors) -> Floats:
        """Return the distance (m) to each surface, along a new last axis; negative inside."""
        return np.abs(self.offset_from(position)) - self.radius

    def ranges(self, origin: Vectors, beams: Vectors) -> Floats:
        """Return the distance (m) along each unit vector to the first hit. `origin` broadcasts."""
        ranges = np.full(beams.shape, np.inf)
        for start, along, length, radius in zip(*self, strict=True):
            for end in {start, start + along * length} if radius else ():
                ranges = np.minimum(ranges, ranges_to_disc(origin, beams, end, radius))
            if length:
                # In the segment's own frame, its two faces are at y = -radius and y = radius.
                here, turned = (origin - start) / along, beams / along
                closing = np.where(here.imag < 0, turned.imag, -turned.imag)
                to_face = (np.abs(here.imag) - radius) / np.maximum(closing, 1e-12)
                hit_at = here.real + to_face * turned.real
                hit = (
                    (closing > 0)
                    & (to_face >= 0)
                    & (np.abs(hit_at - length / 2) <= length / 2 + 1e-9)
                )
                ranges = np.where(hit, np.minimum(ranges, to_face), ranges)
        return ranges


def ranges_to_disc(
    origin: Vectors, beams: Vectors, centre: Vectors | complex, radius: Floats | float
) -> Floats:
    """Return how far (m) each beam goes to a disc. All of the arguments broadcast together."""
    local = (centre - origin) * beams.conj()
    half_chord_squared = radius**2 - local.imag**2
    hit = (half_chord_squared > 0) & (local.real > 0)
    return np.where(hit, local.real - np.sqrt(np.maximum(half_chord_squared, 0)), np.inf)
