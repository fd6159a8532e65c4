"""The headless world as a ROS 2 node that behaves as real bases do."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from fish_school.analysis.measures import measure
from fish_school.analysis.summary import as_line
from fish_school.analysis.trajectory import CsvWriter
from fish_school.control.command import Command
from fish_school.control.fleet import Fleet
from fish_school.errors import InputError
from fish_school.ros.mailbox import Mailbox
from fish_school.ros.messages import command_type, stamp, twist_of, write_pose, write_twist
from fish_school.ros.parameters import NodeSettings, read_parameters
from fish_school.ros.running import run_node
from fish_school.scenario.model import Robot
from fish_school.scenario.starts import odometry_origins
from fish_school.settings import setting
from fish_school.sim.bodies import Bodies

_REPORT_PERIOD = 10.0  # s


@dataclass(frozen=True)
class SimulatorSettings(NodeSettings):
    """The simulator node's own parameters."""

    stop_after: float = setting(0.0, "simulated time to run; 0 is for ever", unit="s", least=0)
    recording: str = setting("", "a CSV file for the true poses")


class _Base:
    """One simulated robot's topics."""

    def __init__(self, node: Node, robot: Robot) -> None:
        base = robot.base
        self.commands = Mailbox(node, command_type(base), robot.topic(base.cmd_vel_topic))
        odometry_frame = "world" if base.odometry_frame == "world" else f"{robot.name}/odom"
        self.odometry = _OdometryPublisher(node, robot, base.odom_topic, odometry_frame)
        self.truth = _OdometryPublisher(node, robot, "ground_truth", "world")


class _OdometryPublisher:
    def __init__(self, node: Node, robot: Robot, topic: str, frame: str) -> None:
        self._publisher = node.create_publisher(Odometry, robot.topic(topic), 10)
        self._message = Odometry(child_frame_id=f"{robot.name}/base_footprint")
        self._message.header.frame_id = frame

    def publish(self, time: float, pose: tuple[complex, float], twist: tuple[float, float]) -> None:
        self._message.header.stamp = stamp(time)
        write_pose(self._message.pose.pose, *pose)
        write_twist(self._message.twist.twist, *twist)
        self._publisher.publish(self._message)


class SimulatorNode:
    """Takes cmd_vel; publishes /clock, odometry from zero, and the true poses."""

    finished = False

    def __init__(self, node: Node) -> None:
        own, self._scenario = read_parameters(node, SimulatorSettings)
        if node.get_parameter("use_sim_time").value:
            raise InputError("the simulator publishes /clock, so it cannot have use_sim_time")
        fleet = Fleet(self._scenario)
        self._logger = node.get_logger()
        self._stop_after = own.stop_after or np.inf
        self._bodies = Bodies(fleet)
        self._bases = [_Base(node, robot) for robot in fleet.robots]
        self._to_odometry = odometry_origins(fleet.robots).inverse()
        self._command = Command(np.zeros(len(fleet)), np.zeros(len(fleet)))
        self._clock = node.create_publisher(Clock, "/clock", 10)
        self._steps = 0
        self._files = ExitStack()
        self._writer = None
        if own.recording:
            file = self._files.enter_context(Path(own.recording).open("w", encoding="utf-8"))  # noqa: SIM115
            self._writer = CsvWriter(file, [robot.name for robot in fleet.robots])
        self._publish()
        node.create_timer(self._scenario.dt / self._scenario.real_time_factor, self._tick)

    def close(self) -> None:
        """Finish the recording."""
        self._files.close()

    def _tick(self) -> None:
        for index, base in enumerate(self._bases):
            if message := base.commands.take():
                twist = twist_of(message)
                if np.isfinite([twist.linear.x, twist.angular.z]).all():
                    self._command.speed[index] = twist.linear.x
                    self._command.turn_rate[index] = twist.angular.z
        self._bodies.step(self._command, self._scenario.dt)
        self._steps += 1
        self._publish()

    def _publish(self) -> None:
        time, truth = self._steps * self._scenario.dt, self._bodies.pose
        odometry = self._to_odometry.compose(truth)
        for index, base in enumerate(self._bases):
            twist = self._bodies.velocity.speed[index], self._bodies.velocity.turn_rate[index]
            base.odometry.publish(time, (odometry.position[index], odometry.heading[index]), twist)
            base.truth.publish(time, (truth.position[index], truth.heading[index]), twist)
        # Last, so that the controllers, which tick on it, find fresh odometry.
        self._clock.publish(Clock(clock=stamp(time)))
        if self._writer:
            self._writer.write(time, truth)
        if self._steps % round(_REPORT_PERIOD / self._scenario.dt) == 0:
            measures = measure(truth, self._scenario.rule.attraction_radius)
            self._logger.info(as_line(time, measures))
        self.finished = time + self._scenario.dt / 2 >= self._stop_after


def main() -> int:
    """Run the node and return its exit code."""
    return run_node("simulator", SimulatorNode)


if __name__ == "__main__":
    raise SystemExit(main())
