"""Pairing each return of a scan with the nearest surface that faces the lidar.

Its *residual* is its distance from that surface's plane. A return whose residual the pose's
uncertainty cannot explain is an outlier, from something unmapped, and gets no weight.
"""

from typing import NamedTuple

import numpy as np

from fish_school.control.localisation.deskewed_scans import BEAMS, DeskewedScans
from fish_school.control.localisation.pose_filter import DEPTH, HEADING, STATES, X, Y
from fish_school.floor.surfaces import Surface, Surfaces
from fish_school.maths.arrays import Flags, Floats, Vectors
from fish_school.maths.geometry import Pose, direction, from_xy, unit

# Drivers differ in how they stamp a scan and in its direction, so two more states (rad) are fitted
# to each scan: a rotation of all its beams, and a rotation of its last beam relative to its first.
OFFSET, SMEAR = STATES, STATES + 1
OBSERVED = np.array([X, Y, HEADING, DEPTH, OFFSET, SMEAR])
_TIME_IN_SCAN = np.linspace(-0.5, 0.5, BEAMS)

_RANGE_NOISE = 0.01  # m up to 1 m, and for each metre of a longer range
_ROUGHNESS, _ROUGHNESS_IN_CELLS = 0.01, 0.5  # a surface's deviation from its plane: m, cells
_INDEPENDENT_BEAMS = 60  # effective beams in a scan; adjacent ones share the map's errors
# Outlier thresholds in standard deviations. Unmapped things stand in front of a wall, not behind
# it.
_GATE_IN_FRONT, _GATE_BEHIND = 2.5, 4.0
_FACING_AWAY = 0.2  # cosine between a beam and a normal, with a margin for a ragged wall
_PARALLEL = 0.8  # length of the mean squared normal, above which the normals count as parallel
_ALONG_THE_WALL = 0.8  # cosine to that direction; a door post or a corner has less


class Pairs(NamedTuple):
    """The point-to-plane correspondences of each scan. Arrays are shaped (rows, BEAMS)."""

    jacobian: Floats
    """The residual's derivative by each of the OBSERVED states, along a last axis."""
    residual: Floats
    """The distance from the surface's plane, m; positive in front of it."""
    weight: Floats
    """The residual's weight in the update, 1/m^2."""
    inlier_weight: Floats
    """Tukey's biweight, from 0 for an outlier to 1 for an exact fit."""


def pair(surfaces: Surfaces, scans: DeskewedScans, state: Floats, spread: Floats) -> Pairs:
    """Pair the returns with surfaces, for robots in this filter `state`.

    `spread` (m) is the standard deviation that the state's error adds to each return's position.
    """
    position = from_xy(state[:, X], state[:, Y])
    origin, beams = scans.seen_from(Pose(position, state[:, HEADING]))
    beams = beams * direction(state[:, OFFSET, None] + state[:, SMEAR, None] * _TIME_IN_SCAN)
    ranges, seen = np.fmax(scans.ranges, 0), np.isfinite(scans.ranges)
    points = origin + ranges * beams
    roughness = max(_ROUGHNESS, _ROUGHNESS_IN_CELLS * surfaces.cell_size)
    variance = (_RANGE_NOISE * np.maximum(ranges, 1)) ** 2 + roughness**2 + spread**2
    deviation = np.sqrt(variance)

    reach = _GATE_BEHIND * deviation + surfaces.spacing
    surface, paired = _facing_surface(surfaces, points, beams, seen, reach)
    residual = ((points - surface.point) * surface.normal.conj()).real
    residual += state[:, DEPTH, None] * surface.depth
    limit = np.where(residual > 0, _GATE_IN_FRONT, _GATE_BEHIND) * deviation
    inlier_weight = np.where(paired, np.maximum(1 - (residual / limit) ** 2, 0) ** 2, 0)
    weight = inlier_weight / variance * _INDEPENDENT_BEAMS / BEAMS

    normal = _align_corridor_normals(surface.normal, weight)
    by_heading = (normal * (points - position[:, None]).conj()).imag
    columns = [normal.real, normal.imag, by_heading, surface.depth]
    jacobian = np.stack([*columns, by_heading, by_heading * _TIME_IN_SCAN], -1)
    return Pairs(jacobian, residual, weight, inlier_weight)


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


def _align_corridor_normals(normal: Vectors, weight: Floats) -> Vectors:
    """Make normals exactly parallel where they nearly are, as in a corridor.

    Otherwise the ragged edges of a map's walls would seem to locate the robot along the corridor.
    """
    # Squaring makes opposite normals alike.
    mean_square = (weight * normal**2).sum(axis=1) / np.maximum(weight.sum(axis=1), 1e-9)
    across = np.sqrt(unit(mean_square, 1.0))[:, None]
    is_corridor = np.abs(mean_square)[:, None] > _PARALLEL
    cosine = (normal * across.conj()).real
    return np.where(is_corridor & (np.abs(cosine) > _ALONG_THE_WALL), across * cosine, normal)
