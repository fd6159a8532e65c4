"""The built-in simulator: the headless simulator's robots, with the topics of real bases."""

import numpy as np
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from fish_school.common.errors import InputError
from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import stamp
from fish_school.ros.common.node_settings import BuiltinSimulatorSettings
from fish_school.ros.common.parameters import NodeParameters
from fish_school.ros.common.start_gate import GATE_PERIOD, StartGate
from fish_school.ros.common.topics import CLOCK_TOPIC, remapped
from fish_school.ros.simulators.simulated_base import SimulatedBase, scan_frame
from fish_school.ros.simulators.trajectory_logger import TrajectoryLogger
from fish_school.ros.simulators.transforms import TransformPublisher
from fish_school.scenario.starts import odometry_origins
from fish_school.sim.robots.bodies import Bodies
from fish_school.sim.robots.lidar import Lidars
from fish_school.sim.robots.link import Link


class SimulatorNode:
    """Subscribes to cmd_vel; publishes /clock, odometry from zero, scans, TF and ground truth."""

    def __init__(self, node: Node) -> None:
        parameters = NodeParameters(node, BuiltinSimulatorSettings)
        settings, scenario = parameters.settings, parameters.scenario
        if node.get_parameter("use_sim_time").value:
            raise InputError("the simulator publishes /clock, so it cannot have use_sim_time")
        batch = RobotBatch(scenario)
        self._node, self._dt, self._steps = node, scenario.dt, 0
        self._period = scenario.dt / scenario.real_time_factor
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
        clock_topic = remapped(node, CLOCK_TOPIC) or scenario.prefix + CLOCK_TOPIC
        self._clock = node.create_publisher(Clock, clock_topic, 10)
        self._transforms = TransformPublisher(node, batch.robots, settings.tf, scan_frame)
        self._trajectory_logger = TrajectoryLogger(node, scenario, settings)
        self._gate = StartGate(node, scenario.prefix, settings.wait_for, settings.wait_limit)
        self._in_lockstep = scenario.names if settings.lockstep else []
        self._gate_timer = node.executor.call_every(GATE_PERIOD, self._wait)

    @property
    def finished(self) -> bool:
        """Whether the run has lasted as long as it should."""
        return self._trajectory_logger.finished

    def close(self, reason: str) -> None:
        """Finish the recording."""
        self._trajectory_logger.close()

    def _wait(self) -> None:
        """Hold the clock at zero until a period after the gate opens, so all get the signal."""
        if self._gate.is_open:
            self._node.executor.cancel(self._gate_timer)
            self._publish()
            self._node.executor.call_every(self._period, self._tick)
            return
        # A node becomes ready once it receives these poses. No controller steers by them.
        truth, measured, at_rest = self._bodies.pose, self._measure(), np.zeros(2)
        for index, base in enumerate(self._bases):
            if base.truth:
                base.truth.publish(0.0, truth.at(index), at_rest)
            base.correct(0.0, truth.at(index))
            base.stream.publish(0.0, measured.at(index), at_rest)
        self._clock.publish(Clock())
        self._gate.update()

    def _tick(self) -> None:
        self._gate.wait_for_commands(self._in_lockstep, self._steps * self._dt)
        commands = [base.command(self._steps * self._dt) for base in self._bases]
        self._bodies.step(Command(*np.transpose(commands)))
        self._steps += 1
        self._publish()

    def _publish(self) -> None:
        time, truth, measured = self._steps * self._dt, self._bodies.pose, self._measure()
        received, arrived = self._link.carry(self._steps, measured.at(None))
        twists = np.transpose(self._bodies.velocity)
        for index, (base, twist) in enumerate(zip(self._bases, twists, strict=True)):
            if base.truth:
                base.truth.publish(time, truth.at(index), twist)
            base.correct(time, truth.at(index))
            if base.onboard:
                base.onboard.publish(time, measured.at(index), twist)
            if arrived[0, index]:
                sent_at = time - self._link.delay_steps * self._dt
                base.stream.publish(sent_at, received.at((0, index)), twist)
        if self._transforms.is_wanted:
            wheel_odometry = self._to_odometry.compose(self._bodies.odometry_pose)
            self._transforms.publish(time, truth, wheel_odometry)
        if scans := self._lidars.scan(self._steps, truth.at(None)):
            for row, ranges in zip(self._lidars.rows, scans.ranges, strict=True):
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
