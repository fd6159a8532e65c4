"""Which robots a controller drives, and what it knows of their schools beforehand."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose
from fish_school.maths.randomness import Random
from fish_school.scenario.model import Scenario
from fish_school.scenario.starts import place_robots, start_poses


class Fleet:
    """The rows of a controller's arrays: the robots `members` of one school for each seed.

    By default that is every robot, for the scenario's own seed.
    """

    def __init__(
        self, scenario: Scenario, members: Sequence[int] = (), seeds: Sequence[int] = ()
    ) -> None:
        seeds = seeds or [scenario.seed]
        schools = [place_robots(replace(scenario, seed=seed)) for seed in seeds]
        self.robots = schools[0]
        """One school. The others differ only in their start poses."""
        members = members or range(len(self.robots))
        self.school = np.repeat(np.arange(len(seeds)), len(members))
        """The school of each row."""
        self.own = np.tile(members, len(seeds))
        """Each row's place in its school, and so its own column in a table of peers."""
        self.own_cells = np.arange(len(self.own)), self.own
        """The index that picks each row's own column from a table of peers."""
        self.is_peer = self.own[:, None] != np.arange(len(self.robots))
        """False in each row's own column."""
        starts = [start_poses(school) for school in schools]
        self.starts = Pose(*(np.array(part)[self.school] for part in zip(*starts, strict=True)))
        """Start poses in the shared frame, shaped (rows, robots in a school)."""
        self.top_speeds = np.minimum(self.peer_base("max_speed"), scenario.motion.top_speed)
        """The speed (m/s) that each robot in a school never exceeds."""
        self.has_lidar = np.array([bool(robot.base.scan_topic) for robot in self.robots])[self.own]
        self.random = Random.seeded(np.array(seeds)[self.school], self.own)

    def __len__(self) -> int:
        return len(self.own)

    def base(self, setting: str) -> Floats:
        """Return a setting of each row's base."""
        return self.peer_base(setting).take(self.own)

    def peer_base(self, setting: str) -> Floats:
        """Return a setting of the base of each robot in a school."""
        return np.array([getattr(robot.base, setting) for robot in self.robots])
