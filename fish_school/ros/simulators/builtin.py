"""The headless world as a ROS 2 node that behaves as real bases do."""

import numpy as np
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from fish_school.common.errors import InputError
from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import stamp
from fish_school.ros.common.node_settings import SimulatorSettings
from fish_school.ros.common.parameters import read_parameters
from fish_school.ros.simulators.simulated_base import SimulatedBase
from fish_school.ros.simulators.trajectory_logger import TrajectoryLogger
from fish_school.scenario.starts import odometry_origins
from fish_school.sim.robots.bodies import Bodies
from fish_school.sim.robots.lidar import Lidars
from fish_school.sim.robots.link import Link


class SimulatorNode:
    """Takes cmd_vel; publishes /clock, odometry from zero, scans and the true poses."""

    def __init__(self, node: Node) -> None:
        settings, scenario = read_parameters(node, SimulatorSettings)
        if node.get_parameter("use_sim_time").value:
            raise InputError("the simulator publishes /clock, so it cannot have use_sim_time")
        batch = RobotBatch(scenario)
        self._dt, self._steps = scenario.dt, 0
        self._bodies = Bodies(batch, scenario.dt)
        self._lidars = Lidars(scenario, batch)
        self._link = Link(scenario, batch.random.of(slice(1)))
        self._bases = [
            SimulatedBase(node, each, not scenario.link.perfect) for each in batch.robots
        ]
        self._to_odometry = odometry_origins(batch.robots).inverse()
        self._streams_odometry = np.array(
            [each.base.source.streams_odometry for each in batch.robots]
        )
        self._by_wheels = batch.base_flag("stream_in_odom_frame")
        self._clock = node.create_publisher(Clock, "/clock", 10)
        self._trajectory_logger = TrajectoryLogger(node, scenario, settings)
        self._publish()
        node.create_timer(scenario.dt / scenario.real_time_factor, self._tick)

    @property
    def finished(self) -> bool:
        """Whether the run has lasted as long as it should."""
        return self._trajectory_logger.finished

    def close(self, reason: str) -> None:
        """Finish the recording."""
        self._trajectory_logger.close()

    def _tick(self) -> None:
        commands = [base.command(self._steps * self._dt) for base in self._bases]
        self._bodies.step(Command(*np.transpose(commands)))
        self._steps += 1
        self._publish()

    def _publish(self) -> None:
        time, truth, measured = self._steps * self._dt, self._bodies.pose, self._measure()
        heard, arrived = self._link.carry(self._steps, measured.at(None))
        twists = np.transpose(self._bodies.velocity)
        for index, (base, twist) in enumerate(zip(self._bases, twists, strict=True)):
            if base.truth:
                base.truth.publish(time, truth.at(index), twist)
            base.correct(time, truth.at(index))
            if base.onboard:
                base.onboard.publish(time, measured.at(index), twist)
            if arrived[0, index]:
                sent_at = time - self._link.delay_steps * self._dt
                base.stream.publish(sent_at, heard.at((0, index)), twist)
        if self._lidars.due(self._steps):
            scans = self._lidars.scan(truth.at(None))
            for row, ranges in zip(self._lidars.rows, scans, strict=True):
                self._bases[row].scan(time, ranges)
        # Last, so that the controllers, which tick on it, find fresh poses.
        self._clock.publish(Clock(clock=stamp(time)))
        self._trajectory_logger.record(time, truth)

    def _measure(self) -> Pose:
        """Return each pose as the robot's own source reports it."""
        truth = self._bodies.pose
        odometry = self._to_odometry.compose(
            self._bodies.odometry_pose.where(self._by_wheels, truth)
        )
        return odometry.where(self._streams_odometry, truth)
