"""One formation's slots, for however many robots take part."""

import numpy as np

from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.scenario.model import Scenario


class Shape:
    """Points are in m from the shape's middle, x ahead and y to the left."""

    def __init__(self, scenario: Scenario) -> None:
        self._slots = [np.zeros(0, complex)]
        self._slots += [scenario.slots(count) for count in range(1, scenario.count + 1)]
        self._radii = np.array([np.abs(slots).max(initial=0) for slots in self._slots])
        self._step = 2.5 * scenario.least_clearance  # each point gets more than half of this
        self._footprints: dict[int, Vectors] = {}

    def slots(self, count: int) -> Vectors:
        """Return the slots of so many robots."""
        return self._slots[count]

    def radius(self, count: Ints) -> Floats:
        """Return how far (m) the outermost slot is from the middle."""
        return self._radii[count]

    def footprint(self, count: int) -> Vectors:
        """Return the slots, and points that join them so closely that no wall passes between."""
        from scipy.sparse.csgraph import minimum_spanning_tree

        if count not in self._footprints:
            slots = self._slots[count]
            points = [slots]
            tree = minimum_spanning_tree(np.abs(slots[:, None] - slots)).tocoo()
            for start, end, length in zip(slots[tree.row], slots[tree.col], tree.data, strict=True):
                points.append(np.linspace(start, end, int(length / self._step) + 2)[1:-1])
            self._footprints[count] = np.concatenate(points)
        return self._footprints[count]
