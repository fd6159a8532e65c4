"""A node that manages Gazebo: writes its world, runs it, records ground truth, and ends it.

Gazebo would outlive a launcher that is killed. This node detects that, and ends Gazebo too.
"""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from rclpy.node import Node

from fish_school.common.errors import InputError
from fish_school.gazebo.programs import commands, environment, installed_release
from fish_school.gazebo.topics import lidar_frame, topics
from fish_school.gazebo.world import write_files
from fish_school.maths.geometry import Pose
from fish_school.ros.common.node_settings import GazeboNodeSettings
from fish_school.ros.common.parameters import NodeParameters
from fish_school.ros.common.pose_streams import PoseStream, StampedPose
from fish_school.ros.common.pose_trackers import PoseTrackers
from fish_school.ros.common.start_gate import GATE_PERIOD, StartGate
from fish_school.ros.launching.processes import ChildProcesses, ProcessSpec
from fish_school.ros.simulators.outside_localiser import OutsideLocaliser
from fish_school.ros.simulators.trajectory_logger import TrajectoryLogger
from fish_school.ros.simulators.transforms import TransformPublisher
from fish_school.scenario.robot import Robot
from fish_school.scenario.starts import place_robots

_GRACE = 2.0  # s between signals, so as to be done before the launcher's own grace period ends
_START_PERIOD = 2.0  # s for which a robot's start is watched
_MAX_PUSH = 0.05  # m


def _with_wheel_odometry(robot: Robot) -> Robot:
    """Return a copy of the robot whose pose source is its wheel odometry, untransformed."""
    base = robot.with_ground_truth().base
    return replace(robot, base=replace(base, odom_topic=topics(robot).wheel_odometry))


class StartMonitor:
    """Detects a robot that Gazebo ejects from a shape which `check_starts` could not read.

    The robot may already be driving, so its displacement is compared with its wheel odometry.
    """

    def __init__(self, node: Node, robot: Robot) -> None:
        self._robot = robot
        self._truth = PoseStream(node, robot.with_ground_truth())
        self._wheels = PoseStream(node, _with_wheel_odometry(robot))
        self._odometry: StampedPose | None = None
        self._first_stamp: float | None = None
        self._finished = False

    def check(self) -> None:
        """Raise InputError if the robot has just started, and has gone further than it drove."""
        if self._finished:
            return
        truth, self._odometry = self._truth.take(), self._wheels.take() or self._odometry
        if not (truth and self._odometry):
            return
        if self._first_stamp is None:
            self._first_stamp = truth.stamp
        self._finished = abs(truth.stamp - self._first_stamp) >= _START_PERIOD
        robot = self._robot
        # One-sided, because wheels that spin against a wall say nothing about the start.
        pushed = abs(truth.position - complex(robot.x, robot.y)) - abs(self._odometry.position)
        driven_between = robot.base.max_speed * abs(truth.stamp - self._odometry.stamp)
        if pushed > _MAX_PUSH + driven_between:
            raise InputError(
                f"robots: Gazebo pushed {robot.name} {pushed:.2f} m from its start at "
                f"x = {robot.x:.2f}, y = {robot.y:.2f}, so a model of gazebo.world overlaps "
                "it there; list a clear start pose for it"
            )


class GazeboNode:
    """Runs Gazebo and gives the start signal, after which no robot needs this node.

    The node follows Gazebo's clock. That clock cannot wait for the controllers, because a paused
    Gazebo publishes no poses for them to discover. The run's own time begins at the signal.
    """

    def __init__(self, node: Node) -> None:
        parameters = NodeParameters(node, GazeboNodeSettings)
        settings, scenario = parameters.settings, parameters.scenario
        self._dt, self._clock = scenario.dt, node.get_clock()
        robots = place_robots(scenario)
        self._truth = PoseTrackers(node, [robot.with_ground_truth() for robot in robots])
        self._wheels = PoseTrackers(node, [*map(_with_wheel_odometry, robots)])
        self._transforms = TransformPublisher(
            node, robots, settings.tf, lambda robot: lidar_frame(robot, settings.flavour)
        )
        watched = robots if scenario.gazebo.world else ()
        self._start_monitors = [StartMonitor(node, robot) for robot in watched]
        self._poses = Pose(np.full(scenario.count, np.nan, complex), np.zeros(scenario.count))
        self._localisers = [OutsideLocaliser() for _ in robots]
        self._elapsed = 0.0
        self._last_time: float | None = None
        self._trajectory_logger = TrajectoryLogger(node, scenario, settings)
        with ExitStack() as stack:
            stack.callback(self._trajectory_logger.close)
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="fish_school_")))
            write_files(scenario, settings.flavour, folder, installed_release(settings.flavour))
            variables = environment(scenario, settings.flavour)
            programs = commands(scenario, settings.flavour, folder, settings.gui)
            processes = [
                ProcessSpec(name, command, variables) for name, command in programs.items()
            ]
            self._children = stack.enter_context(ChildProcesses(processes, _GRACE, detached=True))
            self._cleanup = stack.pop_all()
        self._gate = StartGate(node, scenario.prefix, settings.wait_for, settings.wait_limit)
        node.executor.call_every(GATE_PERIOD, self._gate.update)
        node.executor.call_every(scenario.dt, self._tick, simulated=True)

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
        for monitor in self._start_monitors:
            monitor.check()
        fresh, arrived = self._truth.take()
        self._poses = fresh.where(arrived, self._poses)
        now = self._clock.now().nanoseconds / 1e9
        if self._transforms.is_wanted:
            self._publish_transforms()
        if np.isnan(self._poses.position).any() or not self._gate.is_open:
            return
        if self._last_time is not None:  # after a reset of the world, the recording continues
            self._elapsed += now - self._last_time if now > self._last_time else self._dt
        self._last_time = now
        self._trajectory_logger.record(self._elapsed, self._poses)

    def _publish_transforms(self) -> None:
        """Publish each new wheel odometry reading with its own stamp, or scans would smear."""
        wheels, arrived = self._wheels.take()
        rows = zip(self._localisers, self._truth.taken, self._wheels.taken, strict=True)
        for localiser, truth, reading in rows:
            localiser.update(truth, reading)
        position, heading = zip(*(each.origin for each in self._localisers), strict=True)
        origins = Pose(np.where(arrived, position, np.nan), np.array(heading))
        self._transforms.publish(self._wheels.stamps, origins.compose(wheels), wheels)
