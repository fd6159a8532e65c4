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
from fish_school.control.safety.orders import DROP, START, Order
from fish_school.control.safety.permission import MotionPermission
from fish_school.ros.common.messages import read_goal
from fish_school.ros.common.node_settings import ControllerSettings
from fish_school.ros.common.parameters import follow_rule_changes, read_parameters
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.status import Status, StatusReporter
from fish_school.ros.common.topics import GOAL_TOPIC, HEARTBEAT_TOPIC, NEWEST_ONLY, ORDERS_TOPIC
from fish_school.ros.robot.adapter import ControllerAdapter
from fish_school.ros.robot.cmd_vel import CommandPublisher, halt
from fish_school.ros.robot.watchdog import Watchdog

_SUPERVISION_PERIOD = 0.1  # s
_CLOCK_TIMEOUT = 2.0  # s without a control step


class ControllerNode:
    """Has two timers.

    `_control` drives the robots, on the simulator's clock if there is one. `_supervise` looks
    after the heartbeat, the watchdog and the status, on the steady clock, so that it goes on
    while a simulator is paused.
    """

    finished = False

    def __init__(self, node: Node) -> None:
        settings, scenario = read_parameters(node, ControllerSettings)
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
        self._connection_problems = ["looking for the base"] * len(names)
        """For each robot, why it is unready; empty if it is ready."""
        self._rows_to_recheck = cycle(range(len(names)))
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

    def _control(self) -> None:
        self._controlled_at = time.monotonic()
        refusal = self._permission.refusal(self._controlled_at)
        stopped = np.array([bool(refusal or problem) for problem in self._connection_problems])
        command = self._adapter.step(self._clock.now().nanoseconds / 1e9, stopped)
        if time.monotonic() - self._controlled_at > self._max_step_time:
            # The step was slow, so the guard has judged a scene that is gone.
            self._send_zero()
            return
        for cmd_vel, speed, turn_rate in zip(self._cmd_vels, *command, strict=True):
            cmd_vel.send(speed, turn_rate)
        self._adapter.note_sent(command)

    def _on_order(self, message: String) -> None:
        order = Order.parse(message.data)
        if not self._permission.obey(time.monotonic(), order):
            return
        if order.verb == START:
            self._adapter.forgive_jumps()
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
        self._check_connections(watchdog_ready)

        refusal = self._permission.refusal(now)
        clock_stalled = now - self._controlled_at > _CLOCK_TIMEOUT
        if refusal or clock_stalled:
            self._send_zero()  # without waiting for the control clock, which may be slow or paused
        rows = range(len(self._cmd_vels))
        self._report([self._state_and_reason(row, refusal, clock_stalled) for row in rows])

    def _check_connections(self, watchdog_ready: bool) -> None:
        # Asking the ROS graph is slow, so the robots that are ready take turns.
        recheck = next(self._rows_to_recheck)
        for row, problem in enumerate(self._connection_problems):
            if problem or row == recheck:
                self._connection_problems[row] = self._connection_problem(row, watchdog_ready)

    def _connection_problem(self, row: int, watchdog_ready: bool) -> str:
        """Return what is wrong with a robot's connections; empty if nothing is."""
        robot, cmd_vel = self._adapter.robots[row], self._cmd_vels[row]
        if not cmd_vel.subscriber_count:
            kind = "TwistStamped" if cmd_vel.stamped else "Twist"
            return f"nothing takes {kind} on {cmd_vel.topic}; try `fish-school doctor`"
        pose_topic = robot.topic(robot.base.pose_stream.name)
        if self._node.count_publishers(pose_topic) > 1:
            return (
                f"{pose_topic} has several publishers; is a simulator running beside real robots?"
            )
        if not watchdog_ready:
            return "the watchdog has not found the base yet"
        return ""

    def _state_and_reason(self, row: int, refusal: str, clock_stalled: bool) -> tuple[str, str]:
        """Return the most pressing of all that can be said about a robot."""
        state = self._adapter.state(row)
        if clock_stalled:
            return "no_clock", "use_sim_time is true, but /clock is absent or paused"
        if self._connection_problems[row]:
            return "unready", self._connection_problems[row]
        if refusal and not state.is_fault:
            return "stopped", refusal
        return state.name.lower(), self._adapter.reason(row)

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
            )
            for robot, (state, reason), peers in rows
        ]
        self._reporter.report(time.monotonic(), statuses)

    def _send_zero(self) -> None:
        for cmd_vel in self._cmd_vels:
            cmd_vel.send(0.0, 0.0)
