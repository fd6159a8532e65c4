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
from fish_school.control.command import Command
from fish_school.control.safety.orders import DROP, START, STOP, ZERO, Order
from fish_school.control.safety.permission import MotionPermission
from fish_school.ros.common.messages import read_goal
from fish_school.ros.common.node_settings import ControllerSettings
from fish_school.ros.common.parameters import follow_rule_changes, read_parameters_and_placement
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.start_problems import relies_on_start_pose
from fish_school.ros.common.status import Status, StatusReporter
from fish_school.ros.common.topics import GOAL_TOPIC, HEARTBEAT_TOPIC, NEWEST_ONLY, ORDERS_TOPIC
from fish_school.ros.robot.adapter import ControllerAdapter
from fish_school.ros.robot.cmd_vel import CommandPublisher, halt
from fish_school.ros.robot.connection import BaseConnection
from fish_school.ros.robot.watchdog import Watchdog

_SUPERVISION_PERIOD = 0.1  # s
_MIN_RECHECK_TURNS = 3  # supervision periods between two looks at one robot's connections
_CLOCK_TIMEOUT = 2.0  # s without a control step


class ControllerNode:
    """Has two timers.

    `_control` drives the robots, on the simulator's clock if there is one. `_supervise` looks
    after the heartbeat, the watchdog and the status, on the steady clock, so that it goes on
    while a simulator is paused.
    """

    finished = False

    def __init__(self, node: Node) -> None:
        settings, scenario, scattered = read_parameters_and_placement(node, ControllerSettings)
        asked_for = settings.robot or node.get_namespace().strip("/")
        names = list(dict.fromkeys(asked_for.split(",")))
        for name in set(names) - set(scenario.names):
            raise InputError(
                f"the scenario has no robot {name!r}: name one with -p robot:=NAME or "
                f"-r __ns:=/NAME; {suggest(name, scenario.names)}"
            )
        self._node, self._scenario = node, scenario
        self._adapter = ControllerAdapter(node, scenario, names, settings.onboard)
        self._cmd_vels = [
            CommandPublisher(node, robot.topic(robot.base.cmd_vel_topic), robot.base.stamped)
            for robot in self._adapter.robots
        ]
        self._watchdog = Watchdog(node, self._cmd_vels) if scenario.guard.watchdog else None
        self._connections = [
            BaseConnection(
                node, robot, cmd_vel, scattered and relies_on_start_pose(scenario, robot)
            )
            for robot, cmd_vel in zip(self._adapter.robots, self._cmd_vels, strict=True)
        ]
        self._rows_to_recheck = cycle(range(max(len(names), _MIN_RECHECK_TURNS)))
        self._permission = MotionPermission(scenario.autostart, scenario.guard.heartbeat_timeout)
        self._heartbeats = PolledSubscription(node, Empty, HEARTBEAT_TOPIC)
        self._reporter = StatusReporter(node)
        self._controlled_at = time.monotonic()
        # A step's own time counts towards guard.latency (docs/safety.md, assumption 3).
        self._max_step_time = max(scenario.guard.latency / 2, _SUPERVISION_PERIOD)

        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._use_sim_time = node.get_parameter("use_sim_time").value
        self._clock = node.get_clock() if self._use_sim_time else steady
        follow_rule_changes(node, scenario.rule, self._adapter.set_rule)
        node.create_subscription(String, ORDERS_TOPIC, self._on_order, 10)
        node.create_subscription(PoseStamped, GOAL_TOPIC, self._on_goal, NEWEST_ONLY)
        node.create_timer(scenario.dt, self._control, clock=self._clock)
        node.create_timer(_SUPERVISION_PERIOD, self._supervise, clock=steady)

    def close(self, reason: str) -> None:
        """Leave the bases stopped, and say why."""
        self._send_zero()
        self._report([("ended", reason)] * len(self._cmd_vels))
        with self._watchdog.released() if self._watchdog else nullcontext():
            halt(self._cmd_vels)
        self._adapter.save_places(not self._permission.refusal(time.monotonic()), ended=True)

    def _control(self) -> None:
        self._controlled_at = time.monotonic()
        stopped = bool(self._permission.refusal(self._controlled_at))
        unready = np.array([bool(self._why_unready(row)) for row in range(len(self._cmd_vels))])
        command = self._adapter.step(self._clock.now().nanoseconds / 1e9, stopped, unready)
        if time.monotonic() - self._controlled_at > self._max_step_time:
            # The step was slow, so the guard has judged a scene that is gone.
            command = Command.zero(len(self._cmd_vels))
            self._adapter.note_zero_sent()
        for row, cmd_vel in enumerate(self._cmd_vels):
            if stopped or unready[row] or self._adapter.state(row).needs_operator:
                cmd_vel.release()
            else:
                cmd_vel.send(command.speed[row], command.turn_rate[row])
        self._adapter.report_poses()

    def _on_order(self, message: String) -> None:
        order = Order.parse(message.data)
        if not self._permission.obey(time.monotonic(), order):
            return
        if order.verb == START and not order.robot:
            self._adapter.forgive()
        elif order.verb == STOP:
            for cmd_vel in self._cmd_vels:
                cmd_vel.renew_zeros()
        elif order.verb == ZERO:
            self._adapter.zero(order.robot)
        elif order.verb == DROP:
            self._adapter.drop(order.robot)
        self._supervise()  # a stop takes effect, and any order is confirmed, at once

    def _on_goal(self, message: PoseStamped) -> None:
        if (goal := read_goal(message, self._scenario.world)) is not None:
            self._adapter.set_goal(goal)
        else:
            self._node.get_logger().warning("ignored a goal that lies outside the arena")

    def _supervise(self) -> None:
        now = time.monotonic()
        if self._heartbeats.take() is not None:
            self._permission.hear_heartbeat(now)
        watchdog_ready = self._watchdog is None or self._watchdog.feed()
        self._check_connections(now, watchdog_ready)

        refusal = self._permission.refusal(now)
        clock_stalled = now - self._controlled_at > _CLOCK_TIMEOUT
        if refusal or clock_stalled:
            # Without waiting for the control clock, which may be slow or paused.
            for cmd_vel in self._cmd_vels:
                cmd_vel.release()
            self._adapter.note_zero_sent()
        self._adapter.save_places(running=not refusal)
        rows = range(len(self._cmd_vels))
        self._report([self._state_and_reason(row, refusal, clock_stalled) for row in rows])

    def _check_connections(self, now: float, watchdog_ready: bool) -> None:
        # Asking the ROS graph is slow, so the robots that are ready take turns.
        recheck = next(self._rows_to_recheck)
        for row, connection in enumerate(self._connections):
            if connection.problem or row == recheck:
                connection.check(now, watchdog_ready)

    def _why_unready(self, row: int) -> str:
        """Return what keeps a robot from being ready; empty if nothing does."""
        if problem := self._connections[row].problem:
            return problem
        return "looking for its peers" if self._adapter.awaits_peers(row) else ""

    def _state_and_reason(self, row: int, refusal: str, clock_stalled: bool) -> tuple[str, str]:
        """Return the most pressing of all that can be said about a robot."""
        state = self._adapter.state(row)
        if clock_stalled:
            return "no_clock", "use_sim_time is true, but /clock is absent or paused"
        if problem := self._why_unready(row):
            return "unready", problem
        if refusal and not state.is_fault:
            return "stopped", refusal
        return state.label, self._adapter.reason(row)

    def _report(self, states: list[tuple[str, str]]) -> None:
        rows = zip(self._adapter.robots, states, self._adapter.peer_names(), strict=True)
        statuses = [
            Status(
                robot=robot.name,
                state=state,
                reason=reason,
                peers_heard=peers.heard,
                peers_silent=peers.silent,
                peers_dropped=peers.dropped,
                heeding=peers.heeded,
                last_order=self._permission.last_order_id,
                heartbeat_timeout=str(self._scenario.guard.heartbeat_timeout),
                use_sim_time=str(self._use_sim_time).lower(),
                poses_arriving=peers.sending,
                dead_reckons=str(robot.base.dead_reckons).lower(),
                accepts_zero=str(self._adapter.accepts_zero(row)).lower(),
            )
            for row, (robot, (state, reason), peers) in enumerate(rows)
        ]
        self._reporter.report(time.monotonic(), statuses)

    def _send_zero(self) -> None:
        for cmd_vel in self._cmd_vels:
            cmd_vel.send(0.0, 0.0)
