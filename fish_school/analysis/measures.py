"""The measures of a school. Fish lie along the last axis; docs/model.md has the definitions."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fish_school.geometry import Floats, Pose, Vectors, direction, wrap


def polarisation_deg(heading: Floats) -> Floats:
    """Return the mean deviation from the mean heading, in degrees; 0 is parallel."""
    mean = np.angle(direction(heading).sum(axis=-1, keepdims=True))
    return np.asarray(np.degrees(np.abs(wrap(heading - mean)).mean(axis=-1)))


def order(heading: Floats) -> Floats:
    """Return the length of the mean heading vector; 1 is parallel."""
    return np.asarray(np.abs(direction(heading).mean(axis=-1)))


def expanse(position: Vectors) -> Floats:
    """Return the mean distance (m) from the centre of the school."""
    return np.asarray(np.abs(position - position.mean(axis=-1, keepdims=True)).mean(axis=-1))


def nearest_distances(position: Vectors) -> Floats:
    """Return each fish's distance (m) to its nearest neighbour in one school; infinite if alone."""
    tree = _tree(position)
    return np.asarray(tree.query(tree.data, k=2)[0][:, 1])


def groups(position: Vectors, reach: float) -> int:
    """Count the groups in one school, where fish within `reach` (m) of each other are linked."""
    pairs = _tree(position).query_pairs(reach, output_type="ndarray")
    links = coo_matrix((np.ones(len(pairs)), pairs.T), shape=(len(position),) * 2)
    return int(connected_components(links, directed=False)[0])


def measure(pose: Pose, reach: float) -> dict[str, float]:
    """Return every measure of one school at one moment, under its name in `--json`."""
    return {
        "polarisation_deg": float(polarisation_deg(pose.heading)),
        "order": float(order(pose.heading)),
        "nnd": float(nearest_distances(pose.position).mean()),
        "expanse": float(expanse(pose.position)),
        "groups": groups(pose.position, reach),
    }


def _tree(position: Vectors) -> KDTree:
    return KDTree(np.column_stack([position.real, position.imag]))
