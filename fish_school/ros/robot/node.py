"""A robot's controller as a ROS 2 node: peers' odometry in, cmd_vel out.

In a simulation one node can serve many robots. Each still decides alone, from the same topics.
"""

import time
from contextlib import nullcontext
from itertools import cycle

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Empty, String

from fish_school.common.errors import InputError, suggest
from fish_school.control.states import State
from fish_school.ros.common.messages import read_goal
from fish_school.ros.common.node_settings import ControllerSettings
from fish_school.ros.common.orders import (
    GOAL_TOPIC,
    HEARTBEAT_TOPIC,
    ORDERS_TOPIC,
    Order,
    Permission,
)
from fish_school.ros.common.parameters import follow_rule_changes, read_parameters
from fish_school.ros.common.polling import NEWEST_ONLY, Mailbox
from fish_school.ros.common.status import Status, StatusReporter
from fish_school.ros.robot.adapter import Pilot
from fish_school.ros.robot.cmd_vel import Drive, halt
from fish_school.ros.robot.watchdog import Watchdog

_UPKEEP_PERIOD = 0.1  # s
_CLOCK_TIMEOUT = 2.0  # s


class ControllerNode:
    """Drives on the control clock. Orders, watchdog and status go by the steady clock."""

    finished = False

    def __init__(self, node: Node) -> None:
        own, scenario = read_parameters(node, ControllerSettings)
        names = list(dict.fromkeys((own.robot or node.get_namespace().strip("/")).split(",")))
        for name in set(names) - set(scenario.names):
            raise InputError(
                f"the scenario has no robot {name!r}: name one with -p robot:=NAME or "
                f"-r __ns:=/NAME; {suggest(name, scenario.names)}"
            )
        self._node, self._guard, self._world = node, scenario.guard, scenario.world
        self._pilot = Pilot(node, scenario, names, own.onboard)
        self._drives = [
            Drive(node, robot.topic(robot.base.cmd_vel_topic), robot.base.stamped)
            for robot in self._pilot.robots
        ]
        self._watchdog = Watchdog(node, self._drives) if scenario.guard.watchdog else None
        self._unready = ["looking for the base"] * len(names)
        self._rechecks = cycle(range(len(names)))
        self._permission = Permission(scenario.autostart, scenario.guard.heartbeat_timeout)
        self._heartbeats = Mailbox(node, Empty, HEARTBEAT_TOPIC)
        self._reporter = StatusReporter(node)
        self._ticked_at = time.monotonic()

        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._simulated = node.get_parameter("use_sim_time").value
        self._clock = node.get_clock() if self._simulated else steady
        follow_rule_changes(node, scenario.rule, self._pilot.follow)
        node.create_subscription(String, ORDERS_TOPIC, self._on_order, 10)
        node.create_subscription(PoseStamped, GOAL_TOPIC, self._on_goal, NEWEST_ONLY)
        node.create_timer(scenario.dt, self._tick, clock=self._clock)
        node.create_timer(_UPKEEP_PERIOD, self._upkeep, clock=steady)

    def close(self, reason: str) -> None:
        """Leave the bases stopped, and say why."""
        self._send_zero()
        self._report([("ended", reason)] * len(self._drives))
        with self._watchdog.released() if self._watchdog else nullcontext():
            halt(self._drives)

    def _send_zero(self) -> None:
        for drive in self._drives:
            drive.send(0.0, 0.0)

    def _tick(self) -> None:
        self._ticked_at = time.monotonic()
        refusal = self._permission.refusal(self._ticked_at)
        stopped = np.array([bool(refusal or unready) for unready in self._unready])
        command = self._pilot.step(self._clock.now().nanoseconds / 1e9, stopped)
        # After a slow rule, the guard has judged a scene that is gone.
        if time.monotonic() - self._ticked_at > max(self._guard.latency / 2, _UPKEEP_PERIOD):
            self._send_zero()
            return
        for drive, speed, turn_rate in zip(self._drives, *command, strict=True):
            drive.send(speed, turn_rate)

    def _on_order(self, message: String) -> None:
        order = Order.parse(message.data)
        if not self._permission.obey(time.monotonic(), order):
            return
        if order.verb == "start":
            self._pilot.forgive_jumps()
        elif order.verb == "drop":
            self._pilot.drop(order.robot)
        self._upkeep()

    def _on_goal(self, message: PoseStamped) -> None:
        if (goal := read_goal(message, self._world)) is not None:
            self._pilot.send_to(goal)
        else:
            self._node.get_logger().warning("ignored a goal that lies outside the arena")

    def _upkeep(self) -> None:
        now = time.monotonic()
        if self._heartbeats.take() is not None:
            self._permission.hear_heartbeat(now)
        guarded, turn = self._watchdog is None or self._watchdog.beat(), next(self._rechecks)
        for row, unready in enumerate(self._unready):
            if unready or row == turn:  # asking the graph is slow, so sound robots take turns
                self._unready[row] = self._check_readiness(row, guarded)
        refusal, clockless = self._permission.refusal(now), now - self._ticked_at > _CLOCK_TIMEOUT
        if refusal or clockless:
            self._send_zero()  # the control clock may be slow or paused
        self._report([self._explain(row, refusal, clockless) for row in range(len(self._drives))])

    def _check_readiness(self, row: int, guarded: bool) -> str:
        """Return what is wrong with a robot's connections; empty if nothing is."""
        robot, drive = self._pilot.robots[row], self._drives[row]
        if not drive.listeners:
            kind = "TwistStamped" if drive.stamped else "Twist"
            return f"nothing takes {kind} on {drive.topic}; try `fish-school doctor`"
        if self._node.count_publishers(topic := robot.topic(robot.base.tracking_topic)) > 1:
            return f"{topic} has several publishers; is a simulator running beside real robots?"
        return "" if guarded else "the watchdog has not found the base yet"

    def _explain(self, row: int, refusal: str, clockless: bool) -> tuple[str, str]:
        state = self._pilot.state(row)
        if clockless:
            return "no_clock", "use_sim_time is true, but /clock is absent or paused"
        if self._unready[row]:
            return "unready", self._unready[row]
        if refusal and state <= State.STOPPED:
            return "stopped", refusal
        return state.name.lower(), self._pilot.reason(row)

    def _report(self, states: list[tuple[str, str]]) -> None:
        shared = {
            "last_order": self._permission.last_order,
            "heartbeat_timeout": str(self._guard.heartbeat_timeout),
            "use_sim_time": str(self._simulated).lower(),
        }
        rows = zip(self._pilot.robots, states, self._pilot.peers(), strict=True)
        statuses = [Status(robot.name, *state, *peers, **shared) for robot, state, peers in rows]
        self._reporter.report(time.monotonic(), statuses)
