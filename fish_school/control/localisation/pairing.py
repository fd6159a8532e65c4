"""Pairing each return of a scan with the nearest surface that faces the lidar.

Its *residual* is its distance from that surface's plane. A return whose residual the pose's
uncertainty cannot explain has hit something that the floor plan lacks, and gets no weight.
"""

from typing import NamedTuple

import numpy as np

from fish_school.control.localisation.pose_filter import DEPTH, HEADING, STATES, X, Y
from fish_school.control.localisation.sweeps import BEAMS, Sweeps
from fish_school.floor.surfaces import Surface, Surfaces
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.maths.geometry import Pose, direction, from_xy, unit

# Drivers differ in when a sweep began and which way it went, so two more states are fitted to each
# scan: by how much (rad) all of its beams are turned, and its last beam more than its first.
OFFSET, SMEAR = STATES, STATES + 1
OBSERVED = np.array([X, Y, HEADING, DEPTH, OFFSET, SMEAR])
_PLACE_IN_SWEEP = np.linspace(-0.5, 0.5, BEAMS)

_RANGE_NOISE = 0.01  # m up to 1 m, and for each metre of a longer range
_ROUGHNESS, _ROUGHNESS_IN_CELLS = 0.01, 0.5  # m, or more on a map, of a surface about its plane
_INDEPENDENT_BEAMS = 60  # neighbouring beams share the map's errors, so a scan counts as so many
# Standard deviations at which a return has no weight. Things stand before a wall, but not in it.
_MOST_IN_FRONT, _MOST_BEHIND = 2.5, 4.0
_FACING_AWAY = 0.2  # cosine between a beam and a normal, with some to spare for a ragged wall
_PARALLEL = 0.8  # length of the mean of squared normals, beyond which they count as one direction
_ALONG_THE_WALL = 0.8  # cosine to that direction; a door post or a corner has less


class Pairs(NamedTuple):
    """Shaped (rows, BEAMS)."""

    jacobian: Floats
    """How the residual changes with each of the OBSERVED states, along a last axis."""
    residual: Floats
    """In m, positive before the surface."""
    weight: Floats
    """In 1/m^2."""
    goodness: Floats
    """Of the fit, from 0 to 1."""


def pair(surfaces: Surfaces, sweeps: Sweeps, state: Floats, spread: Floats) -> Pairs:
    """Pair the returns with surfaces, for robots in this `state`.

    `spread` (m) is how far from its true place the state's error may put each return.
    """
    position = from_xy(state[:, X], state[:, Y])
    origin, beams = sweeps.seen_from(Pose(position, state[:, HEADING]))
    beams = beams * direction(state[:, OFFSET, None] + state[:, SMEAR, None] * _PLACE_IN_SWEEP)
    ranges, seen = np.fmax(sweeps.ranges, 0), np.isfinite(sweeps.ranges)
    points = origin + ranges * beams
    roughness = max(_ROUGHNESS, _ROUGHNESS_IN_CELLS * surfaces.cell_size)
    variance = (_RANGE_NOISE * np.maximum(ranges, 1)) ** 2 + roughness**2 + spread**2
    deviation = np.sqrt(variance)

    reach = _MOST_BEHIND * deviation + surfaces.spacing
    surface, paired = _facing_surface(surfaces, points, beams, seen, reach)
    residual = ((points - surface.point) * surface.normal.conj()).real
    residual += state[:, DEPTH, None] * surface.depth
    limit = np.where(residual > 0, _MOST_IN_FRONT, _MOST_BEHIND) * deviation
    goodness = np.where(paired, np.maximum(1 - (residual / limit) ** 2, 0) ** 2, 0)  # Tukey's
    weight = goodness / variance * _INDEPENDENT_BEAMS / BEAMS

    normal = _without_false_information(surface.normal, weight)
    by_turning = (normal * (points - position[:, None]).conj()).imag
    columns = [normal.real, normal.imag, by_turning, surface.depth]
    jacobian = np.stack([*columns, by_turning, by_turning * _PLACE_IN_SWEEP], -1)
    return Pairs(jacobian, residual, weight, goodness)


def _facing_surface(
    surfaces: Surfaces, points: Vectors, beams: Vectors, seen: Flags, reach: Floats
) -> tuple[Surface, Flags]:
    """Return the nearest surface that faces each beam, and which points have one within `reach`."""
    surface, found = surfaces.nearest(points, seen, reach.max())
    # A point that is nearer to the far side of a wall belongs to the side that the beam came from.
    behind = found & ((beams * surface.normal.conj()).real > _FACING_AWAY)
    if behind.any():
        other, is_other = surfaces.nearest(points - reach / 2 * surface.normal, behind, reach.max())
        surface = Surface._make(
            np.where(is_other, *parts) for parts in zip(other, surface, strict=True)
        )
    faces = (beams * surface.normal.conj()).real < _FACING_AWAY
    return surface, found & faces & (np.abs(points - surface.point) < reach)


def _without_false_information(normal: Vectors, weight: Floats) -> Vectors:
    """Make normals exactly parallel where they nearly are, as in a corridor.

    Otherwise the ragged edges of a map's walls would seem to say how far along it the robot is.
    """
    # Squaring makes opposite normals alike.
    mean_square = (weight * normal**2).sum(axis=1) / np.maximum(weight.sum(axis=1), 1e-9)
    across = np.sqrt(unit(mean_square, 1.0))[:, None]
    is_corridor = np.abs(mean_square)[:, None] > _PARALLEL
    cosine = (normal * across.conj()).real
    return np.where(is_corridor & (np.abs(cosine) > _ALONG_THE_WALL), across * cosine, normal)
