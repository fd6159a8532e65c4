"""The closest approach and the contacts in a recording."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np
from scipy.spatial import KDTree

from fish_school.analysis.recording import Recording
from fish_school.common.errors import warn_user
from fish_school.maths.arrays import Floats, Ints
from fish_school.scenario.contacts import Encounters, body_radii
from fish_school.scenario.model import Scenario
from fish_school.scenario.world import World

_ROWS_AT_ONCE = 50_000
# More than one, since the nearest may be near only by interpolation, or be a smaller robot.
_NEIGHBOURS = 3


def encounters_of(run: Recording, scenario: Scenario) -> Encounters:
    """Return the closest approach and the contacts that recorded poses confirm.

    Interpolated poses alone never count as a contact.
    """
    world, radius = scenario.world, body_radii(scenario, run.names)
    closest, touched = math.inf, np.zeros(len(run.names), bool)
    for rows in _blocks(run):
        one, other = _near_pairs(run, rows, world)
        distance = _distances(run, one, other, world)
        closest = min(closest, float(distance.min(initial=math.inf)))
        overlap = distance < radius[run.individual[one]] + radius[run.individual[other]]
        touched[run.individual[np.append(one[overlap], other[overlap])]] = True
        if not (scenario.has_point_fish or world.floor.is_empty):
            clearance = world.floor.clearance(run.recorded[0][rows], limit=radius.max())
            touched[run.individual[rows[clearance < radius[run.individual[rows]]]]] = True
    if closest == 0:
        warn_user("two individuals are at exactly one place; does the source put lost ones there?")
    contacts = math.inf if scenario.has_point_fish else int(touched.sum())
    return Encounters(closest, contacts, covers_all_pairs=True)


def _blocks(run: Recording) -> Iterator[Ints]:
    """Yield the indices of the rows outside gaps, in blocks of whole moments."""
    starts = np.unique(np.searchsorted(run.moment, run.moment[::_ROWS_AT_ONCE]))
    for start, end in pairwise([*starts, len(run.moment)]):
        rows = start + np.flatnonzero(np.isfinite(run.recorded[0][start:end]))
        if rows.size:
            yield rows


def _near_pairs(run: Recording, rows: Ints, world: World) -> tuple[Ints, Ints]:
    """Pair each row with its nearest neighbours at the same moment."""
    position = world.wrapped(run.pose.position[rows])
    # One k-d tree serves all moments: a third axis separates them by more than the search radius.
    reach = 1 + np.ptp(position.real) + np.ptp(position.imag)
    layer = 2 * reach * (run.moment[rows] - run.moment[rows[0]])
    points = np.column_stack([position.real, position.imag, layer])
    box = world.torus and (*world.torus, layer[-1] + 2 * reach)
    tree = KDTree(points, boxsize=box, balanced_tree=False)
    nearest = tree.query(points, k=1 + _NEIGHBOURS, distance_upper_bound=reach)[1]
    one, rank = np.nonzero((nearest < len(rows)) & (nearest != np.arange(len(rows))[:, None]))
    return rows[one], rows[nearest[one, rank]]


def _distances(run: Recording, one: Ints, other: Ints, world: World) -> Floats:
    """Return the pairs' distances (m), but no less than between their bracketing recorded poses."""
    position = run.pose.position
    recorded = [
        np.abs(world.shortest(mine[one] - theirs[other]))
        for mine, theirs in product(run.recorded, repeat=2)
    ]
    interpolated = np.abs(world.shortest(position[one] - position[other]))
    return np.maximum(interpolated, np.min(recorded, axis=0))
