"""The measures of a school, as in docs/reference/measures.md. Fish lie along the last axis.

A fish whose heading is NaN counts only by its position. docs/development.md says how to add a
measure.
"""

from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fish_school.analysis.trajectory import allowing_nan
from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction, unit, wrap
from fish_school.scenario.world import World

PLANE = World()


@allowing_nan()
def polarisation_deg(heading: Floats) -> Floats:
    """Return the mean deviation from the mean heading, in degrees; 0 is parallel."""
    mean = np.angle(np.nansum(direction(heading), axis=-1, keepdims=True))
    return np.degrees(_known_mean(np.abs(wrap(heading - mean))))


def order(heading: Floats) -> Floats:
    """Return the order parameter: the length of the mean unit heading vector; 1 is parallel."""
    return np.abs(_known_mean(direction(heading)))


def from_centre(position: Vectors, world: World = PLANE) -> Vectors:
    """Return each fish's offset (m) from the centre of its school."""
    if world.torus:
        x, y = (
            np.angle(direction(2 * np.pi * part / size).sum(axis=-1, keepdims=True))
            * size
            / (2 * np.pi)
            for part, size in zip((position.real, position.imag), world.torus, strict=True)
        )
        position = world.shortest(position - (x + 1j * y))
    return position - position.mean(axis=-1, keepdims=True)


def expanse(position: Vectors, world: World = PLANE) -> Floats:
    """Return the mean distance (m) from the centre of the school."""
    return np.abs(from_centre(position, world)).mean(axis=-1)


def angular_momentum(position: Vectors, velocity: Vectors, world: World = PLANE) -> Floats:
    """Return the size of the mean angular momentum about the centre, for unit masses, in m^2/s."""
    return np.abs(_known_mean((from_centre(position, world).conj() * velocity).imag))


def normalised_angular_momentum(pose: Pose, world: World = PLANE) -> Floats:
    """Return the normalised angular momentum; 1 is a perfect mill."""
    outward = unit(from_centre(pose.position, world))
    return np.abs(_known_mean((outward.conj() * direction(pose.heading)).imag))


def nearest_distances(position: Vectors, world: World = PLANE) -> Floats:
    """Return each fish's distance (m) to its nearest neighbour in one school; infinite if alone."""
    tree = _tree(position, world)
    distances = np.empty(len(position))
    distances[tree.indices] = tree.query(tree.data[tree.indices], k=[2])[0][:, 0]  # in cache order
    return distances


def group_labels(position: Vectors, group_distance: float, world: World = PLANE) -> Ints:
    """Label each fish of one school with its group. Fish within `group_distance` (m) share one."""
    pairs = (
        _tree(position, world).query_pairs(group_distance, output_type="ndarray").astype(np.int32)
    )
    links = coo_matrix((np.ones(len(pairs), np.int8), pairs.T), shape=(len(position),) * 2)
    return connected_components(links, directed=False)[1]


def groups(position: Vectors, group_distance: float, world: World = PLANE) -> int:
    """Count the groups in one school."""
    return int(group_labels(position, group_distance, world).max() + 1)


def measure(pose: Pose, group_distance: float, world: World = PLANE) -> dict[str, float]:
    """Return the measures of one school at one moment, under their names in `--json`."""
    spread = float(expanse(pose.position, world))
    return {
        "polarisation_deg": float(polarisation_deg(pose.heading)),
        "order": float(order(pose.heading)),
        "nnd": float(nearest_distances(pose.position, world).mean()),
        "expanse": spread,
        "packing_density": spread / len(pose.position),
        "angular_momentum_normalised": float(normalised_angular_momentum(pose, world)),
        "groups": groups(pose.position, group_distance, world),
    }


@allowing_nan()
def _known_mean(values: Any) -> Any:
    """Return the mean over the fish whose value is not NaN; NaN if there are none."""
    count = (~np.isnan(values)).sum(axis=-1)
    return np.nansum(values, axis=-1) / np.where(count > 0, count, np.nan)


def _tree(position: Vectors, world: World) -> KDTree:
    inside = world.wrapped(position)
    points = np.column_stack([inside.real, inside.imag])
    return KDTree(points, boxsize=world.torus, balanced_tree=False)
