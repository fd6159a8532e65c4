"""The batch of robots that a controller's arrays describe."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose
from fish_school.maths.randomness import Random
from fish_school.scenario.model import Scenario
from fish_school.scenario.starts import place_robots, start_poses


class RobotBatch:
    """The robots that one controller serves, each as one row of its arrays.

    A robot's node has a single row. The headless simulator has a row for every robot, in one
    school for each seed. What a robot knows of its school is shaped (rows, robots in a school):
    there is a column for each robot of the scenario, and one of them is the row's own.
    """

    def __init__(
        self, scenario: Scenario, members: Sequence[int] = (), seeds: Sequence[int] = ()
    ) -> None:
        """Include the robots at the indices `members` (by default all), once for each seed."""
        seeds = seeds or [scenario.seed]
        schools = [place_robots(replace(scenario, seed=seed)) for seed in seeds]
        self.robots = schools[0]
        """The robots of one school. The other schools differ only in their start poses."""
        members = members or range(len(self.robots))
        self.school_index: Ints = np.repeat(np.arange(len(seeds)), len(members))
        """Which school each row belongs to."""
        self.own_index: Ints = np.tile(members, len(seeds))
        """Which robot of its school each row is, and so which column is its own."""
        self.own_cells = np.arange(len(self.own_index)), self.own_index
        """The index that picks each row's own column from a table."""
        self.is_peer: Flags = self.own_index[:, None] != np.arange(len(self.robots))
        """False in each row's own column, and true in the others."""
        self.starts = Pose.stack(map(start_poses, schools)).at(self.school_index)
        """Start poses in the shared frame, shaped (rows, robots in a school)."""
        self.school_top_speed: Floats = np.minimum(
            self.school_base_setting("max_speed"), scenario.motion.top_speed
        )
        """The speed (m/s) that each robot in a school never exceeds."""
        self.top_speed = self.school_top_speed[self.own_index]
        """Each row's own top speed, m/s."""
        self.motion = scenario.motion
        """The motion settings. The cruise speed may change during a run; the top speeds do not."""
        self.has_lidar = self.base_flag("scan_topic")
        """The rows whose scenario gives them a lidar."""
        self.is_simulated = False
        self.drifts = self._drifting()
        """Which robots in a school have odometry that drifts unless it is corrected."""
        self.random = Random.seeded(np.array(seeds)[self.school_index], self.own_index)

    def __len__(self) -> int:
        return len(self.own_index)

    def note_simulated(self) -> None:
        """Record that the robots are simulated, so their odometry has only the simulated faults."""
        self.is_simulated = True
        self.drifts = self._drifting()

    def _drifting(self) -> Flags:
        return np.array([robot.base.odometry_drifts(self.is_simulated) for robot in self.robots])

    def base_setting(self, setting: str) -> Floats:
        """Return a numeric setting of each row's base."""
        return self.school_base_setting(setting)[self.own_index]

    def base_flag(self, attribute: str) -> Flags:
        """Return whether an attribute of each row's base is true, or set."""
        return self.school_base_flag(attribute)[self.own_index]

    def school_base_flag(self, attribute: str) -> Flags:
        """Return whether an attribute is true, or set, for each base in a school."""
        return np.array([bool(getattr(robot.base, attribute)) for robot in self.robots])

    def school_base_setting(self, setting: str) -> Floats:
        """Return a numeric setting of the base of each robot in a school; NaN if it is unset."""
        return np.array([getattr(robot.base, setting) for robot in self.robots], float)
