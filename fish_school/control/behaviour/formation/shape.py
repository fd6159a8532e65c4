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
        self._step = scenario.least_clearance
        self._footprints: dict[int, Vectors] = {}

    def slots(self, count: int) -> Vectors:
        """Return the slots of so many robots."""
        return self._slots[count]

    def radius(self, count: Ints) -> Floats:
        """Return how far (m) the outermost slot is from the middle."""
        return self._radii[count]

    def footprint(self, count: int) -> Vectors:
        """Return the slots, and points that join them so closely that no wall passes between."""
        if count not in self._footprints:
            slots, spokes = self._slots[count], [self._slots[count]]
            for slot in slots:
                spoke = np.linspace(0, slot, int(abs(slot) / self._step), endpoint=False)
                spokes.append(self._step * np.round(spoke / self._step))
            self._footprints[count] = np.unique(np.concatenate(spokes))
        return self._footprints[count]
