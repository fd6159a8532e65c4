"""What the simulators of robots and of point fish have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from fish_school.geometry import Pose
from fish_school.scenario.model import Scenario


class Stepping(ABC):
    """One school for each seed, all in the same arrays. Each runs exactly as it would alone."""

    def __init__(self, scenario: Scenario, schools: int) -> None:
        self.scenario = scenario
        self.steps = 0
        self.total_steps = max(1, round(scenario.duration / scenario.dt))
        self.closest = np.full(schools, np.inf)
        """The least distance (m) between two fish of each school, in the steps so far."""

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self.steps * self.scenario.dt

    @property
    @abstractmethod
    def poses(self) -> Pose:
        """True poses in the shared frame, shaped (seeds, fish)."""

    @abstractmethod
    def step(self) -> None:
        """Advance by one control period."""

    def finish(self) -> Pose:
        """Run to the scenario's duration and return the last poses."""
        while self.steps < self.total_steps:
            self.step()
        return self.poses

    def run(self) -> Iterator[tuple[float, Pose]]:
        """Yield the time and the poses now, once a `record_period`, and at the duration."""
        every = max(1, round((self.scenario.record_period or 0) / self.scenario.dt))
        yield self.time, self.poses
        while self.steps < self.total_steps:
            self.step()
            if self.steps % every == 0 or self.steps == self.total_steps:
                yield self.time, self.poses
