"""Controllers and bodies, stepped together."""

from collections.abc import Iterator, Sequence

import numpy as np

from fish_school.control.controller import Controller
from fish_school.control.fleet import Fleet
from fish_school.geometry import Pose
from fish_school.scenario.model import Scenario
from fish_school.sim.bodies import Bodies


class Simulation:
    """One school for each seed, all in the same arrays. Each runs exactly as it would alone."""

    def __init__(self, scenario: Scenario, seeds: Sequence[int] = ()) -> None:
        self.fleet = Fleet(scenario, seeds=seeds)
        self.controller = Controller(scenario, self.fleet)
        self.bodies = Bodies(self.fleet)
        self.total_steps = max(1, round(scenario.duration / scenario.dt))
        self._dt = scenario.dt
        self._steps = 0

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self._steps * self._dt

    @property
    def poses(self) -> Pose:
        """True poses in the shared frame, shaped (seeds, robots)."""
        return Pose(*(part.reshape(-1, len(self.fleet.robots)) for part in self.bodies.pose))

    def step(self) -> None:
        """Advance by one control period."""
        heard = self.poses.at(self.fleet.school)
        self.controller.peers.hear(self.time, heard, np.ones_like(self.fleet.is_peer))
        self.bodies.step(self.controller.step(self.time), self._dt)
        self._steps += 1

    def finish(self) -> Pose:
        """Run to the scenario's duration and return the last poses."""
        while self._steps < self.total_steps:
            self.step()
        return self.poses

    def run(self) -> Iterator[tuple[float, Pose]]:
        """Yield the time and the poses now and after each step, to the scenario's duration."""
        yield self.time, self.poses
        while self._steps < self.total_steps:
            self.step()
            yield self.time, self.poses
