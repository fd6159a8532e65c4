"""Controllers and bodies, stepped together."""

from collections.abc import Iterator, Sequence

from fish_school.control.controller import Controller
from fish_school.control.fleet import Fleet
from fish_school.geometry import Pose
from fish_school.scenario.model import Scenario
from fish_school.sim import lidar
from fish_school.sim.bodies import Bodies
from fish_school.sim.link import Link


class Simulation:
    """One school for each seed, all in the same arrays. Each runs exactly as it would alone."""

    def __init__(self, scenario: Scenario, seeds: Sequence[int] = ()) -> None:
        self.fleet = Fleet(scenario, seeds=seeds)
        self.controller = Controller(scenario, self.fleet)
        self.bodies = Bodies(self.fleet)
        self.total_steps = max(1, round(scenario.duration / scenario.dt))
        self._dt = scenario.dt
        self._steps = 0
        self._link = Link(scenario, self.fleet.random)
        self._lidars = lidar.Lidars(scenario, self.fleet)
        self._dead_reckons = self.fleet.base("dead_reckons")

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self._steps * self._dt

    @property
    def poses(self) -> Pose:
        """True poses in the shared frame, shaped (seeds, robots)."""
        return self._by_school(self.bodies.pose)

    @property
    def believed(self) -> Pose:
        """The poses as each robot's own source gives them, shaped alike."""
        return self._by_school(self.bodies.reckoned.where(self._dead_reckons, self.bodies.pose))

    def step(self) -> None:
        """Advance by one control period."""
        self._sense()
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

    def _by_school(self, pose: Pose) -> Pose:
        return Pose(*(part.reshape(-1, len(self.fleet.robots)) for part in pose))

    def _sense(self) -> None:
        sent = self.believed.at(self.fleet.school)
        heard, arrived = self._link.carry(self._steps, sent)
        # A robot's own pose does not cross the network.
        is_peer = self.fleet.is_peer
        self.controller.peers.hear(self.time, heard.where(is_peer, sent), arrived | ~is_peer)
        if self._lidars.due(self._steps):
            ranges = self._lidars.scan(self.poses)
            self.controller.scans.see(
                self.time, self._lidars.rows, lidar.ANGLES, ranges, lidar.LIMITS
            )
