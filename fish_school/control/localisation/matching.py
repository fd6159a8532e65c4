"""Correcting a pose filter by one scan: an iterated Kalman update, from several starts."""

from itertools import product
from typing import NamedTuple

import numpy as np

from fish_school.control.localisation.pairing import OBSERVED, OFFSET, SMEAR, pair
from fish_school.control.localisation.pose_filter import (
    DEPTH,
    HEADING,
    STATES,
    X,
    Y,
    diagonal,
    position_deviation,
)
from fish_school.control.localisation.sweeps import Sweeps
from fish_school.floor.surfaces import Surfaces
from fish_school.maths.arrays import Flags, Floats, Ints

_SHRINKING, _SETTLED = 0.6, 0.015  # of the search in each round; m at which it ends
_MAX_ROUNDS = 8
_WIDE, _USUAL_RANGE = 0.05, 1.5  # m of deviation that one search cannot cover; m
_NARROW = 0.03  # m and rad; a wider search is halved, since it has several starts
_GRID = 1.8 * np.array([*product([0, -1, 1], repeat=3)])  # of starts, in standard deviations
_HALF_HEEDED = 0.2  # a scan's information, as a share of the state's
_WORTH_OF_A_FIT = 0.3  # in log likelihood, for each return
_LEAST_SUPPORT, _SUPPORT_PER_METRE = 3, 60  # returns that must fit, for each metre of deviation

# The search allows for a little more than odometry explains, so that it follows a robot that slips.
_SLACK = diagonal(np.array([0.02, 0.02, np.radians(1), *np.zeros(SMEAR - HEADING)]) ** 2)
_SLIP, _SLIP_TURN = 0.02, np.radians(1.5)  # m and rad


class Match(NamedTuple):
    """The filter's new state for each row, and how well the scan fits it."""

    mean: Floats
    covariance: Floats
    fits: Flags
    """The returns that lie on a surface, shaped (rows, BEAMS)."""


def match(surfaces: Surfaces, sweeps: Sweeps, mean: Floats, covariance: Floats) -> Match:
    """Return the state, and its covariance, once the scans are taken into account."""
    prior, tight = np.zeros((len(mean), SMEAR + 1)), np.zeros((len(mean), SMEAR + 1, SMEAR + 1))
    prior[:, :STATES], tight[:, :STATES, :STATES] = mean, covariance
    tight[:, [OFFSET, SMEAR], [OFFSET, SMEAR]] = np.outer(sweeps.turned, [0.5, 1]) ** 2 + 1e-8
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

    change, updated = _update_or_follow(tight[row], loose[row], information, evidence)

    # Searches that end in different places, and fit about as well, leave the pose that uncertain.
    unlikeliness = (change * np.linalg.solve(loose[row], change[..., None])[..., 0]).sum(axis=1) / 2
    share, best = _shares(row, _WORTH_OF_A_FIT * goodness.sum(axis=1) - unlikeliness)
    first = np.searchsorted(row, np.arange(len(prior)))
    middle = np.add.reduceat(share[:, None] * change, first)
    off = change - middle[row]
    mixed = np.add.reduceat(share[:, None, None] * (updated + off[:, None] * off[..., None]), first)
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
    steps = np.zeros((len(row), covariance.shape[-1]))
    steps[:, :DEPTH] = (axes[row] @ (_GRID[which] * deviation[row])[..., None])[..., 0] / in_metres
    return row, steps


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
    swing = np.sqrt(covariance[:, HEADING, HEADING] + covariance[:, SMEAR, SMEAR] / 2)
    shift, swing = (np.minimum(each, np.maximum(each / 2, _NARROW)) for each in (shift, swing))
    rows = np.arange(len(prior))
    for _ in range(_MAX_ROUNDS):
        spread = np.hypot(shift[rows, None], swing[rows, None] * np.fmax(sweeps.ranges[rows], 0))
        jacobian, residual, weight, goodness[rows] = pair(
            surfaces, sweeps.at(rows), state[rows], spread
        )
        # The residuals that the prior would have, were they linear in the state.
        residual -= (jacobian @ (state - prior)[rows][:, OBSERVED, None])[..., 0]
        weighted = jacobian.transpose(0, 2, 1) * weight[:, None]
        information[np.ix_(rows, OBSERVED, OBSERVED)] = weighted @ jacobian
        evidence[np.ix_(rows, OBSERVED)] = -(weighted @ residual[..., None])[..., 0]
        rows = rows[np.maximum(shift, swing)[rows] > _SETTLED]
        if not rows.size:
            break
        state[rows] = prior[rows] + _update(covariance[rows], information[rows], evidence[rows])[0]
        shift, swing = shift * _SHRINKING, swing * _SHRINKING
    return information, evidence, goodness


def _update_or_follow(
    tight: Floats, loose: Floats, information: Floats, evidence: Floats
) -> tuple[Floats, Floats]:
    """Update the `tight` covariance, or the `loose` one where that would leave a robot behind."""
    change, updated = _update(tight, information, evidence)
    loose_change, loosely_updated = _update(loose, information, evidence)
    apart = loose_change - change
    slips = (np.hypot(apart[:, X], apart[:, Y]) > _SLIP) | (np.abs(apart[:, HEADING]) > _SLIP_TURN)
    change[slips], updated[slips] = loose_change[slips], loosely_updated[slips]
    return change, updated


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
