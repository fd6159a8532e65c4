"""A formation's slots, for RViz."""

from collections import Counter
from collections.abc import Collection
from functools import lru_cache

import numpy as np

from fish_school.common.errors import InputError
from fish_school.maths.arrays import Vectors
from fish_school.maths.fitting import best_fit
from fish_school.maths.geometry import Pose, direction
from fish_school.ros.common.status import Status
from fish_school.scenario.model import Scenario


class SlotView:
    """Fits the reported shape to the robots' poses, so that they need not publish their slots."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._heading = scenario, 0.0
        self._with_shape = lru_cache(maxsize=1)(scenario.with_shape)  # it checks the whole scenario

    def slots(self, poses: Pose, statuses: Collection[Status]) -> Vectors:
        """Return the slots (m, shared frame); none while the robots keep no shape."""
        shapes = Counter(each.shape for each in statuses if each.in_shape == "true")
        dropped = {name for each in statuses for name in each.peers_dropped.split()}
        on_floor = np.isfinite(poses.position) & [
            name not in dropped for name in self._scenario.names
        ]
        position, heading = poses.at(on_floor)
        if not shapes or not position.size:
            return position[:0]
        try:
            shape = self._with_shape(shapes.most_common(1)[0][0]).slots(len(position))
        except (InputError, LookupError):  # the robots have another scenario
            return position[:0]
        fit = best_fit(position, shape, [np.angle(direction(heading).sum()), self._heading])
        self._heading = fit.heading
        return fit.slots
