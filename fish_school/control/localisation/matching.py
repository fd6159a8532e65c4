"""Correcting a pose filter by one scan: an iterated Kalman update, from several initial guesses."""

from itertools import product
from typing import NamedTuple

import numpy as np

from fish_school.control.localisation.correspondences import OBSERVED, OFFSET, SMEAR, pair
from fish_school.control.localisation.deskewed_scans import DeskewedScans
from fish_school.control.localisation.pose_filter import (
    DEPTH,
    HEADING,
    STATES,
    X,
    Y,
    diagonal,
    position_deviation,
)
from fish_school.floor.surfaces import Surfaces
from fish_school.maths.arrays import Flags, Floats, Ints

_SHRINK_FACTOR = 0.6  # on the search's width, in each round
_FINAL_WIDTH = 0.015  # m at which the search ends
_MAX_ROUNDS = 8
_WIDE, _USUAL_RANGE = 0.05, 1.5  # m of deviation too wide for one search; a typical range, m
_NARROW = 0.03  # m and rad; a wider search is halved, since it has several initial guesses
_GRID = 1.8 * np.array([*product([0, -1, 1], repeat=3)])  # initial guesses, in standard deviations
_HALF_WEIGHT = 0.2  # the ratio of scan to prior information at which a scan gets half weight
_INLIER_LOG_LIKELIHOOD = 0.3  # the log likelihood that each inlier adds
_MIN_INLIERS, _INLIERS_PER_METRE = 3, 60  # inliers needed, plus more per metre of deviation

# The search allows for a little more than odometry explains, so that it follows a robot that slips.
_SLACK = diagonal(np.array([0.02, 0.02, np.radians(1), *np.zeros(SMEAR - HEADING)]) ** 2)
_SLIP, _SLIP_TURN = 0.02, np.radians(1.5)  # m and rad


class Match(NamedTuple):
    """The filter's new state for each row, and how well the scan fits it."""

    mean: Floats
    covariance: Floats
    fits: Flags
    """The inliers: the returns that lie on a surface, shaped (rows, BEAMS)."""


def match(surfaces: Surfaces, scans: DeskewedScans, mean: Floats, covariance: Floats) -> Match:
    """Return the posterior of a filter with this `mean` and `covariance`, given the scans."""
    prior, tight = np.zeros((len(mean), SMEAR + 1)), np.zeros((len(mean), SMEAR + 1, SMEAR + 1))
    prior[:, :STATES], tight[:, :STATES, :STATES] = mean, covariance
    tight[:, [OFFSET, SMEAR], [OFFSET, SMEAR]] = np.outer(scans.turned, [0.5, 1]) ** 2 + 1e-8
    loose = tight + _SLACK
    # The more uncertain the pose, the likelier it is that a few returns fit by chance.
    needed = _MIN_INLIERS + _INLIERS_PER_METRE * position_deviation(covariance)
    row, offset = _initial_offsets(tight, np.isfinite(scans.ranges).sum(axis=1) >= needed)
    information, info_vector, inlier_weight = _search(
        surfaces, scans.at(row), prior[row] + offset, loose[row]
    )
    info_vector += (information @ offset[..., None])[..., 0]
    unsupported = (inlier_weight > 0).sum(axis=1) < needed[row]
    information[unsupported], info_vector[unsupported] = 0, 0

    change, updated = _update_allowing_slip(tight[row], loose[row], information, info_vector)

    # Merge the searches as a Gaussian mixture, so that distinct good fits widen the covariance.
    mahalanobis_cost = (change * np.linalg.solve(loose[row], change[..., None])[..., 0]).sum(
        axis=1
    ) / 2
    share, best = _mixture_weights(
        row, _INLIER_LOG_LIKELIHOOD * inlier_weight.sum(axis=1) - mahalanobis_cost
    )
    first = np.searchsorted(row, np.arange(len(prior)))
    mean_change = np.add.reduceat(share[:, None] * change, first)
    scatter = change - mean_change[row]
    mixed = np.add.reduceat(
        share[:, None, None] * (updated + scatter[:, None] * scatter[..., None]), first
    )
    return Match(
        mean + mean_change[:, :STATES], mixed[:, :STATES, :STATES], inlier_weight[best] > 0
    )


def _initial_offsets(covariance: Floats, searched: Flags) -> tuple[Ints, Floats]:
    """Return the row of each search, sorted, and its initial offset from that row's prior.

    Each row has one search at its prior. If it is `searched`, it has more along very uncertain
    axes.
    """
    in_metres = np.array([1, 1, _USUAL_RANGE])
    variances, axes = np.linalg.eigh(covariance[:, :DEPTH, :DEPTH] * np.outer(in_metres, in_metres))
    deviation = np.sqrt(variances)
    is_wide = (deviation > _WIDE) & searched[:, None]
    row, which = np.nonzero((is_wide[:, None] | (_GRID == 0)).all(axis=-1))
    steps = np.zeros((len(row), covariance.shape[-1]))
    steps[:, :DEPTH] = (axes[row] @ (_GRID[which] * deviation[row])[..., None])[..., 0] / in_metres
    return row, steps


def _mixture_weights(row: Ints, log_likelihood: Floats) -> tuple[Floats, Ints]:
    """Return each search's share of its row's likelihood, and the index of each row's best."""
    best = np.lexsort([log_likelihood, row])[np.bincount(row).cumsum() - 1]
    likelihood = np.exp(log_likelihood - log_likelihood[best][row])
    return likelihood / np.bincount(row, likelihood)[row], best


def _search(
    surfaces: Surfaces, scans: DeskewedScans, prior: Floats, covariance: Floats
) -> tuple[Floats, Floats, Floats]:
    """Pair returns with surfaces repeatedly, with a gate that narrows in each round.

    Return the last round's information matrix and vector, relative to the prior, and each return's
    inlier weight, from 0 to 1.
    """
    information, info_vector = np.zeros_like(covariance), np.zeros_like(prior)
    state, inlier_weight = prior.copy(), np.zeros(scans.ranges.shape)
    position_width = position_deviation(covariance)
    heading_width = np.sqrt(covariance[:, HEADING, HEADING] + covariance[:, SMEAR, SMEAR] / 2)
    position_width, heading_width = (
        np.minimum(each, np.maximum(each / 2, _NARROW)) for each in (position_width, heading_width)
    )
    rows = np.arange(len(prior))
    for _ in range(_MAX_ROUNDS):
        spread = np.hypot(
            position_width[rows, None], heading_width[rows, None] * np.fmax(scans.ranges[rows], 0)
        )
        jacobian, residual, weight, inlier_weight[rows] = pair(
            surfaces, scans.at(rows), state[rows], spread
        )
        # The residuals that the prior would have, were they linear in the state.
        residual -= (jacobian @ (state - prior)[rows][:, OBSERVED, None])[..., 0]
        weighted = jacobian.transpose(0, 2, 1) * weight[:, None]
        information[np.ix_(rows, OBSERVED, OBSERVED)] = weighted @ jacobian
        info_vector[np.ix_(rows, OBSERVED)] = -(weighted @ residual[..., None])[..., 0]
        rows = rows[np.maximum(position_width, heading_width)[rows] > _FINAL_WIDTH]
        if not rows.size:
            break
        state[rows] = (
            prior[rows] + _update(covariance[rows], information[rows], info_vector[rows])[0]
        )
        position_width, heading_width = (
            position_width * _SHRINK_FACTOR,
            heading_width * _SHRINK_FACTOR,
        )
    return information, info_vector, inlier_weight


def _update_allowing_slip(
    tight: Floats, loose: Floats, information: Floats, info_vector: Floats
) -> tuple[Floats, Floats]:
    """Update from the `tight` covariance, or the `loose` one where the robot seems to slip."""
    change, updated = _update(tight, information, info_vector)
    loose_change, loosely_updated = _update(loose, information, info_vector)
    difference = loose_change - change
    slips = (np.hypot(difference[:, X], difference[:, Y]) > _SLIP) | (
        np.abs(difference[:, HEADING]) > _SLIP_TURN
    )
    change[slips], updated[slips] = loose_change[slips], loosely_updated[slips]
    return change, updated


def _update(covariance: Floats, information: Floats, info_vector: Floats) -> tuple[Floats, Floats]:
    """Return the change of the state, and the new covariance.

    Scans from one place have correlated errors, so their information must not accumulate. Along
    each axis, the new variance is the lesser of the scan's and the prior's. Along an axis where the
    scan has much less information than the prior, it hardly moves the state.
    """
    root = np.linalg.cholesky(covariance)
    # Along these axes the prior's variance is 1, and the scan's is 1 / `precision`.
    precision, rotation = np.linalg.eigh(root.transpose(0, 2, 1) @ information @ root)
    axes = root @ rotation
    weight = precision**2 / (precision**2 + _HALF_WEIGHT**2)
    steps = (info_vector[:, None] @ axes)[:, 0] * weight / (1 + weight * precision)
    new = (axes / np.maximum(precision, 1)[:, None]) @ axes.transpose(0, 2, 1)
    return (axes @ steps[..., None])[..., 0], new
