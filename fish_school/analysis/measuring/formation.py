"""How well a school keeps its formation, judged by its positions alone."""

import math

import numpy as np

from fish_school.maths.arrays import Vectors
from fish_school.maths.fitting import Fit, best_fit
from fish_school.scenario.model import Scenario

_FIRST_HEADINGS = np.radians(np.arange(0, 360, 10))


def fit_formation(position: Vectors, scenario: Scenario) -> Fit | None:
    """Return the best rigid fit of the formation to one school (m); None if it has no slots."""
    if not (scenario.has_shape and 0 < len(position) <= scenario.formation.capacity):
        return None
    return best_fit(position, scenario.slots(len(position)), _FIRST_HEADINGS)


def formation_error(position: Vectors, scenario: Scenario) -> float:
    """Return the root mean square distance (m) to the slots; infinite if there are none."""
    fit = fit_formation(position, scenario)
    return fit.error if fit else math.inf
