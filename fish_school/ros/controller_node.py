"""One robot's controller as a ROS 2 node: peers' odometry in, cmd_vel out."""

from dataclasses import dataclass

import numpy as np
from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from fish_school.control.controller import Controller
from fish_school.control.fleet import Fleet
from fish_school.errors import InputError, suggest
from fish_school.geometry import Pose
from fish_school.ros.drive import Drive
from fish_school.ros.mailbox import Mailbox
from fish_school.ros.messages import read_pose
from fish_school.ros.parameters import NodeSettings, follow_rule_changes, read_parameters
from fish_school.ros.running import run_node
from fish_school.rules.rule import Rule
from fish_school.scenario.starts import odometry_origins, place_robots
from fish_school.settings import setting


@dataclass(frozen=True)
class ControllerSettings(NodeSettings):
    """The controller node's own parameters."""

    robot: str = setting("", "which of the scenario's robots this is; by default, the namespace")


class ControllerNode:
    """Runs the controller once a control period."""

    finished = False

    def __init__(self, node: Node) -> None:
        own, scenario = read_parameters(node, ControllerSettings)
        robots = place_robots(scenario)
        names = [robot.name for robot in robots]
        name = own.robot or node.get_namespace().strip("/")
        if name not in names:
            raise InputError(
                f"the scenario has no robot {name!r}: name one with -p robot:=NAME or "
                f"-r __ns:=/NAME; {suggest(name, names)}"
            )
        self._controller = Controller(scenario, Fleet(scenario, [names.index(name)]))
        self._origins = odometry_origins(robots)
        self._odometry = [Mailbox(node, Odometry, r.topic(r.base.odom_topic)) for r in robots]
        self._drive = Drive(node, robots[names.index(name)])
        simulated = node.get_parameter("use_sim_time").value
        self._clock = node.get_clock() if simulated else Clock(clock_type=ClockType.STEADY_TIME)
        follow_rule_changes(node, scenario.rule, self._change_rule)
        node.create_timer(scenario.dt, self._tick, clock=self._clock)

    def close(self) -> None:
        """Leave the base stopped."""
        self._drive.halt()

    def _change_rule(self, rule: Rule) -> None:
        self._controller.rule = rule

    def _tick(self) -> None:
        now = self._clock.now().nanoseconds / 1e9
        count = len(self._odometry)
        local, arrived = Pose(np.zeros(count, complex), np.zeros(count)), np.zeros(count, bool)
        for index, mailbox in enumerate(self._odometry):
            if message := mailbox.take():
                local.position[index], local.heading[index] = read_pose(message.pose.pose)
                arrived[index] = True
        self._controller.peers.hear(now, self._origins.compose(local), arrived)
        command = self._controller.step(now)
        self._drive.send(command.speed[0], command.turn_rate[0])


def main() -> int:
    """Run the node and return its exit code."""
    return run_node("controller", ControllerNode)


if __name__ == "__main__":
    raise SystemExit(main())
