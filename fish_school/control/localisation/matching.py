"""Correcting a pose filter by one scan: an iterated Kalman update with robust weights.

Each return is paired with the nearest surface that faces the lidar, and its *residual* is its
distance from that surface's plane. A return whose residual the pose's uncertainty cannot explain
has hit something that the floor plan lacks, and gets no weight.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fish_school.control.localisation.pose_filter import (
    DEPTH,
    HEADING,
    STATES,
    X,
    Y,
    diagonal,
    position_deviation,
)
from fish_school.floor.surfaces import Surface, Surfaces
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction, from_xy, unit

BEAMS = 180
"""So many of a scan's beams are used."""

# Drivers differ in when a sweep began and which way it went, so two more states are fitted to each
# scan: by how much (rad) all of its beams are turned, and its last beam more than its first.
_OFFSET, _SMEAR = STATES, STATES + 1
_OBSERVED = np.array([X, Y, HEADING, DEPTH, _OFFSET, _SMEAR])
_PLACE_IN_SWEEP = np.linspace(-0.5, 0.5, BEAMS)

_RANGE_NOISE = 0.01  # m up to 1 m, and for each metre of a longer range
_ROUGHNESS, _ROUGHNESS_IN_CELLS = 0.01, 0.5  # m, or more on a map, of a surface about its plane
_INDEPENDENT_BEAMS = 60  # neighbouring beams share the map's errors, so a scan counts as so many
# Standard deviations at which a return has no weight. Things stand before a wall, but not in it.
_MOST_IN_FRONT, _MOST_BEHIND = 2.5, 4.0
_FACING_AWAY = 0.2  # cosine between a beam and a normal, with some to spare for a ragged wall
_SHRINKING, _SETTLED = 0.6, 0.015  # of the search in each round; m at which it ends
_MAX_ROUNDS = 8
_WIDE, _USUAL_RANGE = 0.05, 1.5  # m of deviation that one search cannot cover; m
_NARROW = 0.03  # m and rad; a wider search is halved, since it has several starts
_GRID = 1.8 * np.array([*product([0, -1, 1], repeat=3)])  # of starts, in standard deviations
_HALF_HEEDED = 0.2  # a scan's information, as a share of the state's
_WORTH_OF_A_FIT = 0.3  # in log likelihood, for each return
_PARALLEL = 0.8  # length of the mean of squared normals, beyond which they count as one direction
_ALONG_THE_WALL = 0.8  # cosine to that direction; a door post or a corner has less
_LEAST_SUPPORT, _SUPPORT_PER_METRE = 3, 60  # returns that must fit, for each metre of deviation

# The search allows for a little more than odometry explains, so that it follows a robot that slips.
_SLACK = diagonal(np.array([0.02, 0.02, np.radians(1), *np.zeros(_SMEAR - HEADING)]) ** 2)
_SURPRISE, _SURPRISE_TURN = 0.02, np.radians(1.5)  # m and rad


class Sweeps(NamedTuple):
    """One scan for each row, in the frame that its robot has now."""

    origin: Vectors
    """Where the lidar was in the middle of the sweep, m, shaped (rows, 1)."""
    beams: Vectors
    """Unit vectors, shaped (rows, BEAMS)."""
    ranges: Floats
    """In m, and NaN where there is no return."""
    turned: Floats
    """How far the robot may have turned during the sweep, rad."""

    def at(self, rows: Any) -> "Sweeps":
        """Return the scans of some rows."""
        return Sweeps._make(part[rows] for part in self)

    def seen_from(self, pose: Pose) -> tuple[Vectors, Vectors]:
        """Return the origin and the beams in the shared frame."""
        turn = direction(pose.heading)[:, None]
        return pose.position[:, None] + turn * self.origin, turn * self.beams


class Match(NamedTuple):
    """The filter's new state for each row, and how well the scan fits it."""

    mean: Floats
    covariance: Floats
    fits: Flags
    """The returns that lie on a surface, shaped (rows, BEAMS)."""


def match(surfaces: Surfaces, sweeps: Sweeps, mean: Floats, covariance: Floats) -> Match:
    """Return the state, and its covariance, once the scans are taken into account."""
    prior = np.pad(mean, [(0, 0), (0, 2)])
    tight = np.pad(covariance, [(0, 0), (0, 2), (0, 2)])
    tight[:, [_OFFSET, _SMEAR], [_OFFSET, _SMEAR]] = np.outer(sweeps.turned, [0.5, 1]) ** 2 + 1e-8
    loose = tight + _SLACK
    # The less sure the pose, the likelier it is that a few returns fit something by chance.
    needed = _LEAST_SUPPORT + _SUPPORT_PER_METRE * position_deviation(covariance)
    row, side_step = _side_steps(tight, np.isfinite(sweeps.ranges).sum(axis=1) >= needed)
    information, evidence, goodness = _search(
        surfaces, sweeps.at(row), prior[row] + side_step, loose[row]
    )
    evidence += (information @ side_step[..., None])[..., 0]
    unsupported = (goodness > 0).sum(axis=1) < needed[row]
    information[unsupported], evidence[unsupported] = 0, 0

    change, tight = _update(tight[row], information, evidence)
    loose_change, loose_covariance = _update(loose[row], information, evidence)
    apart = loose_change - change
    surprised = np.hypot(apart[:, X], apart[:, Y]) > _SURPRISE
    surprised |= np.abs(apart[:, HEADING]) > _SURPRISE_TURN
    change[surprised], tight[surprised] = loose_change[surprised], loose_covariance[surprised]

    # Searches that end in different places, and fit about as well, leave the pose that uncertain.
    unlikeliness = (change * np.linalg.solve(loose[row], change[..., None])[..., 0]).sum(axis=1) / 2
    share, best = _shares(row, _WORTH_OF_A_FIT * goodness.sum(axis=1) - unlikeliness)
    first = np.searchsorted(row, np.arange(len(prior)))
    middle = np.add.reduceat(share[:, None] * change, first)
    off = change - middle[row]
    mixed = np.add.reduceat(share[:, None, None] * (tight + off[:, None] * off[..., None]), first)
    return Match(mean + middle[:, :STATES], mixed[:, :STATES, :STATES], goodness[best] > 0)


def _side_steps(covariance: Floats, searched: Flags) -> tuple[Ints, Floats]:
    """Return the row of each search, in order, and how far from that row's prior it starts.

    Each row has one at its prior. If it is `searched`, it has more along very uncertain axes.
    """
    in_metres = np.array([1, 1, _USUAL_RANGE])
    variances, axes = np.linalg.eigh(covariance[:, :DEPTH, :DEPTH] * np.outer(in_metres, in_metres))
    deviation = np.sqrt(variances)
    is_wide = (deviation > _WIDE) & searched[:, None]
    row, which = np.nonzero((is_wide[:, None] | (_GRID == 0)).all(axis=-1))
    steps = (axes[row] @ (_GRID[which] * deviation[row])[..., None])[..., 0] / in_metres
    return row, np.pad(steps, [(0, 0), (0, covariance.shape[-1] - DEPTH)])


def _shares(row: Ints, log_likelihood: Floats) -> tuple[Floats, Ints]:
    """Return each search's share of its row's likelihood, and the index of each row's best."""
    best = np.lexsort([log_likelihood, row])[np.bincount(row).cumsum() - 1]
    likelihood = np.exp(log_likelihood - log_likelihood[best][row])
    return likelihood / np.bincount(row, likelihood)[row], best


def _search(
    surfaces: Surfaces, sweeps: Sweeps, prior: Floats, covariance: Floats
) -> tuple[Floats, Floats, Floats]:
    """Pair returns with surfaces ever more strictly.

    Return what the last pairs say of the prior, and how well each return fits, from 0 to 1.
    """
    information, evidence = np.zeros_like(covariance), np.zeros_like(prior)
    state, goodness = prior.copy(), np.zeros(sweeps.ranges.shape)
    shift = position_deviation(covariance)
    swing = np.sqrt(covariance[:, HEADING, HEADING] + covariance[:, _SMEAR, _SMEAR] / 2)
    shift, swing = (np.minimum(each, np.maximum(each / 2, _NARROW)) for each in (shift, swing))
    rows = np.arange(len(prior))
    for _ in range(_MAX_ROUNDS):
        spread = np.hypot(shift[rows, None], swing[rows, None] * np.nan_to_num(sweeps.ranges[rows]))
        jacobian, residual, weight, goodness[rows] = _pair(
            surfaces, sweeps.at(rows), state[rows], spread
        )
        # The residuals that the prior would have, were they linear in the state.
        residual -= (jacobian @ (state - prior)[rows][:, _OBSERVED, None])[..., 0]
        weighted = jacobian.transpose(0, 2, 1) * weight[:, None]
        information[np.ix_(rows, _OBSERVED, _OBSERVED)] = weighted @ jacobian
        evidence[np.ix_(rows, _OBSERVED)] = -(weighted @ residual[..., None])[..., 0]
        rows = rows[np.maximum(shift, swing)[rows] > _SETTLED]
        if not rows.size:
            break
        state[rows] = prior[rows] + _update(covariance[rows], information[rows], evidence[rows])[0]
        shift, swing = shift * _SHRINKING, swing * _SHRINKING
    return information, evidence, goodness


def _pair(
    surfaces: Surfaces, sweeps: Sweeps, state: Floats, spread: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each return's Jacobian, residual (m), weight (1/m^2) and goodness of fit.

    `spread` (m) is how far from its true place the state's error may put each return.
    """
    position = from_xy(state[:, X], state[:, Y])
    origin, beams = sweeps.seen_from(Pose(position, state[:, HEADING]))
    beams = beams * direction(state[:, _OFFSET, None] + state[:, _SMEAR, None] * _PLACE_IN_SWEEP)
    ranges, seen = np.nan_to_num(sweeps.ranges), np.isfinite(sweeps.ranges)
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
    return jacobian, residual, weight, goodness


def _facing_surface(
    surfaces: Surfaces, points: Vectors, beams: Vectors, seen: Flags, reach: Floats
) -> tuple[Surface, Flags]:
    """Return the nearest surface that faces each beam, and which points have one within `reach`."""
    surface, found = surfaces.nearest(points, seen, reach.max())
    # A point that is nearer to the far side of a wall belongs to the side that the beam came from.
    behind = found & ((beams * surface.normal.conj()).real > _FACING_AWAY)
    other, found_other = surfaces.nearest(points - reach / 2 * surface.normal, behind, reach.max())
    surface = Surface._make(
        np.where(found_other, *parts) for parts in zip(other, surface, strict=True)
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


def _update(covariance: Floats, information: Floats, evidence: Floats) -> tuple[Floats, Floats]:
    """Return the change of the state, and the new covariance.

    Scans from one place all err alike, so what they say must not add up. Along each axis, the
    state becomes as sure as the scan alone, unless it is surer already. A scan that is much less
    sure is not heeded there.
    """
    root = np.linalg.cholesky(covariance)
    # Along these axes the state's variance is 1, and the scan's is 1 / `sureness`.
    sureness, rotation = np.linalg.eigh(root.transpose(0, 2, 1) @ information @ root)
    axes = root @ rotation
    heeded = sureness**2 / (sureness**2 + _HALF_HEEDED**2)
    steps = (evidence[:, None] @ axes)[:, 0] * heeded / (1 + heeded * sureness)
    new = (axes / np.maximum(sureness, 1)[:, None]) @ axes.transpose(0, 2, 1)
    return (axes @ steps[..., None])[..., 0], new
