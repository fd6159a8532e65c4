"""A node that looks after Gazebo: writes its world, runs it, records the truth, and ends it.

Gazebo would outlive a launcher that is killed. This node notices, and takes it along.
"""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from rclpy.node import Node

from fish_school.gazebo.programs import commands
from fish_school.gazebo.world import write_files
from fish_school.maths.geometry import Pose
from fish_school.ros.common.node_settings import GazeboNodeSettings
from fish_school.ros.common.parameters import read_parameters
from fish_school.ros.common.pose_trackers import PoseTrackers
from fish_school.ros.launching.processes import ChildProcesses, ProcessSpec
from fish_school.ros.simulators.trajectory_logger import TrajectoryLogger
from fish_school.scenario.starts import place_robots

_GRACE = 2.0  # s between signals, so as to be done before the launcher loses patience
_OFFLINE = {"GAZEBO_MODEL_DATABASE_URI": ""}


class GazeboNode:
    """Runs on Gazebo's clock. The robots do not depend on it."""

    def __init__(self, node: Node) -> None:
        settings, scenario = read_parameters(node, GazeboNodeSettings)
        self._dt, self._clock = scenario.dt, node.get_clock()
        self._truth = PoseTrackers(
            node, [robot.with_ground_truth() for robot in place_robots(scenario)]
        )
        self._poses = Pose(np.full(scenario.count, np.nan, complex), np.zeros(scenario.count))
        self._elapsed = 0.0
        self._last_time: float | None = None
        self._trajectory_logger = TrajectoryLogger(node, scenario, settings)
        with ExitStack() as stack:
            stack.callback(self._trajectory_logger.close)
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="fish_school_")))
            write_files(scenario, settings.flavour, folder)
            # A user's own world may well need Gazebo's model database; ours never do.
            environment = {} if scenario.gazebo.world else _OFFLINE
            programs = commands(scenario, settings.flavour, folder, settings.gui)
            processes = [
                ProcessSpec(name, command, environment) for name, command in programs.items()
            ]
            self._children = stack.enter_context(ChildProcesses(processes, _GRACE, detached=True))
            self._cleanup = stack.pop_all()
        node.create_timer(scenario.dt, self._tick)

    @property
    def finished(self) -> bool:
        """Whether the time is up, or the user has closed Gazebo."""
        ended = self._children.ended()
        if ended and ended[1]:
            raise ChildProcessError("{} ended with code {}".format(*ended))
        return bool(ended) or self._trajectory_logger.finished

    def close(self, reason: str) -> None:
        """End Gazebo and remove its files."""
        self._cleanup.close()

    def _tick(self) -> None:
        fresh, arrived = self._truth.take()
        self._poses = fresh.where(arrived, self._poses)
        if np.isnan(self._poses.position).any():
            return
        now = self._clock.now().nanoseconds / 1e9
        if self._last_time is not None:  # after a reset of the world, the record just goes on
            self._elapsed += now - self._last_time if now > self._last_time else self._dt
        self._last_time = now
        self._trajectory_logger.record(self._elapsed, self._poses)
