"""A node that keeps Gazebo: writes its world, runs it, records the truth, and ends it.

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
from fish_school.ros.common.pose_trackers import Trackers
from fish_school.ros.launching.processes import Children, Process
from fish_school.ros.simulators.trajectory_logger import Scribe
from fish_school.scenario.starts import place_robots

_GRACE = 2.0  # s between signals, so as to be done before the launcher loses patience
_OFFLINE = {"GAZEBO_MODEL_DATABASE_URI": ""}


class GazeboNode:
    """Runs on Gazebo's clock. The robots do not depend on it."""

    def __init__(self, node: Node) -> None:
        own, scenario = read_parameters(node, GazeboNodeSettings)
        self._dt, self._clock = scenario.dt, node.get_clock()
        self._truth = Trackers(node, [robot.truly() for robot in place_robots(scenario)])
        self._poses = Pose(np.full(scenario.count, np.nan, complex), np.zeros(scenario.count))
        self._elapsed = 0.0
        self._last_time: float | None = None
        self._scribe = Scribe(node, scenario, own)
        with ExitStack() as stack:
            stack.callback(self._scribe.close)
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="fish_school_")))
            write_files(scenario, own.flavour, folder)
            # A user's own world may well need Gazebo's model database; ours never do.
            environment = {} if scenario.gazebo.world else _OFFLINE
            programs = commands(scenario, own.flavour, folder, own.gui)
            processes = [Process(name, command, environment) for name, command in programs.items()]
            self._children = stack.enter_context(Children(processes, _GRACE, detached=True))
            self._cleanup = stack.pop_all()
        node.create_timer(scenario.dt, self._tick)

    @property
    def finished(self) -> bool:
        """Whether the time is up, or the user has closed Gazebo."""
        ended = self._children.ended()
        if ended and ended[1]:
            raise ChildProcessError("{} ended with code {}".format(*ended))
        return bool(ended) or self._scribe.finished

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
        self._scribe.note(self._elapsed, self._poses)
