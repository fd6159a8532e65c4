"""What the simulators of robots and of point fish have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from fish_school.maths.geometry import Pose
from fish_school.scenario.contacts import Encounters
from fish_school.scenario.model import Scenario


class Simulation(ABC):
    """One school for each seed, all in the same arrays. Each runs exactly as it would alone."""

    def __init__(self, scenario: Scenario, schools: int) -> None:
        self.scenario = scenario
        self.steps = 0
        self.total_steps = max(1, round(scenario.duration / scenario.dt))
        self.record_every = max(1, round((scenario.record_period or 0) / scenario.dt))
        self.interrupted = False
        """Set it to make `run` end early."""
        self.is_root = True
        """Whether this process reports the run. Under MPI, only one rank does."""
        self.min_separation = np.full(schools, np.inf)
        """The least distance (m) between two fish of each school, in the steps so far."""

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self.steps * self.scenario.dt

    @property
    @abstractmethod
    def poses(self) -> Pose:
        """True poses in the shared frame, shaped (seeds, fish)."""

    def encounters(self, school: int) -> Encounters:
        """Return one school's minimum separation and contacts so far."""
        return Encounters(float(self.min_separation[school]), contacts=np.inf)

    @abstractmethod
    def step(self) -> None:
        """Advance by one control period."""

    def finish(self) -> Pose:
        """Run to the scenario's duration and return the last poses."""
        while self.steps < self.total_steps:
            self.step()
        return self.poses

    def run(self, on_step: Callable[[], object] = lambda: None) -> Iterator[tuple[float, Pose]]:
        """Yield the time and the poses now, every `record_every` steps, and at the last two.

        The last two steps give the final speeds.
        """
        yield self.time, self.poses
        while self.steps < self.total_steps:
            if self.interrupted:
                self.total_steps = min(self.total_steps, self.steps + 2)
            self.step()
            on_step()
            if self.steps % self.record_every == 0 or self.steps >= self.total_steps - 1:
                yield self.time, self.poses
