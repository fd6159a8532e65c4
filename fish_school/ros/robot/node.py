"""A robot's controller as a ROS 2 node: peers' odometry in, cmd_vel out.

In a simulation one node can serve many robots. Each still decides alone, from the same topics.
"""

import time
from contextlib import nullcontext
from itertools import cycle

import numpy as np
from rclpy.node import Node

from fish_school.common.errors import InputError, suggest
from fish_school.control.command import Command
from fish_school.control.safety.orders import Order
from fish_school.control.states import State
from fish_school.ros.common.lifecycle import steady_clock
from fish_school.ros.common.node_settings import ControllerSettings
from fish_school.ros.common.parameters import NodeParameters
from fish_school.ros.common.start_gate import StartSignal
from fish_school.ros.common.start_problems import relies_on_start_pose
from fish_school.ros.common.status import Status, StatusReporter
from fish_school.ros.robot.adapter import ControllerAdapter
from fish_school.ros.robot.cmd_vel import CommandPublisher, halt
from fish_school.ros.robot.connection import BaseConnection
from fish_school.ros.robot.operator_link import OperatorLink
from fish_school.ros.robot.reasons import no_clock_reason
from fish_school.ros.robot.remaps import command_topic, remaps_as_text
from fish_school.ros.robot.watchdog import Watchdog
from fish_school.scenario.model import Scenario

_SUPERVISION_PERIOD = 0.1  # s
_MIN_RECHECK_TURNS = 3  # supervision periods between two looks at one robot's connections
_STATUS_TIME = 0.005  # s between two looks at the statuses, for each robot that shares the process
_CLOCK_TIMEOUT = 2.0  # s without a control step
_DISCOVERY_TIME = 10.0  # s in which it is no news that a topic is missing


class ControllerNode:
    """Has two timers.

    `_control` drives the robots, on the simulator's clock if there is one. `_supervise` looks
    after the operator, the watchdog and the status, on the steady clock, so that it goes on
    while a simulator is paused.
    """

    finished = False

    def __init__(self, node: Node) -> None:
        parameters = NodeParameters(node, ControllerSettings)
        settings, scenario = parameters.settings, parameters.scenario
        names = _own_names(settings.robot or node.get_namespace().rpartition("/")[2], scenario)
        self._node, self._scenario = node, scenario
        self._adapter = ControllerAdapter(node, scenario, names, settings.onboard)
        parameters.live.on_change = self._adapter.retune
        robots = self._adapter.robots
        self._cmd_vels = [
            CommandPublisher(node, command_topic(node, robot, len(robots) > 1), robot.base.stamped)
            for robot in robots
        ]
        self._watchdog = Watchdog(node, self._cmd_vels) if scenario.guard.watchdog else None
        self._connections, self._remaps = [], []
        for robot, cmd_vel in zip(robots, self._cmd_vels, strict=True):
            start_is_invented = parameters.scattered and relies_on_start_pose(scenario, robot)
            self._connections.append(BaseConnection(node, robot, cmd_vel, start_is_invented))
            self._remaps.append(remaps_as_text(node, robot, cmd_vel.topic))
        self._rows_to_recheck = cycle(range(max(len(names), _MIN_RECHECK_TURNS)))
        self._operator = OperatorLink(node, scenario, names, self._adapter, self._after_order)
        self._start_signal = StartSignal(node, scenario.prefix, names, settings.start_together)
        self._reporter = StatusReporter(node, scenario.prefix)
        self._began_at = self._controlled_at = time.monotonic()
        self._order_awaits_step, self._status_due_at = False, 0.0
        # A step's own time counts towards guard.latency (docs/safety.md, assumption 3).
        self._max_step_time = max(scenario.guard.latency / 2, _SUPERVISION_PERIOD)

        self._use_sim_time = node.get_parameter("use_sim_time").value
        if self._use_sim_time:  # the clock wakes rclpy's executor in any case
            node.create_timer(scenario.dt, self._control)
            node.create_timer(_SUPERVISION_PERIOD, self._supervise, clock=steady_clock())
        else:
            node.executor.call_every(scenario.dt, self._control)
            node.executor.call_every(_SUPERVISION_PERIOD, self._supervise)

    def close(self, reason: str) -> None:
        """Leave the bases stopped, and say why."""
        self._send_zero()
        self._report([("ended", reason)] * len(self._cmd_vels))
        with self._watchdog.released() if self._watchdog else nullcontext():
            halt(self._cmd_vels)
        self._adapter.save_places(not self._operator.refusal(time.monotonic()), ended=True)

    def _control(self) -> None:
        self._controlled_at, self._order_awaits_step = time.monotonic(), False
        stopped = bool(self._operator.refusal(self._controlled_at))
        unready = np.array([bool(self._why_unready(row)) for row in range(len(self._cmd_vels))])
        now = self._read_clock()
        command = self._adapter.step(now, stopped, unready)
        if time.monotonic() - self._controlled_at > self._max_step_time:
            # The step was slow, so the guard has judged a scene that is gone.
            command = Command.zero(len(self._cmd_vels))
            self._adapter.note_zero_sent()
        for row, cmd_vel in enumerate(self._cmd_vels):
            if stopped or unready[row] or self._adapter.state(row).needs_operator:
                cmd_vel.release()
            else:
                cmd_vel.send(command.speed[row], command.turn_rate[row])
        self._adapter.report_poses(step_time=time.monotonic() - self._controlled_at)
        self._start_signal.say_answered(now)

    def _read_clock(self) -> float:
        """Return the time (s) that the controller goes by."""
        if self._use_sim_time:
            return float(self._node.get_clock().now().nanoseconds / 1e9)
        return time.monotonic()

    def _after_order(self, order: Order) -> None:
        # Any other order is confirmed after the next step, with the state that it has led to.
        self._order_awaits_step, self._status_due_at = not order.halts, 0.0
        if order.halts:
            for cmd_vel in self._cmd_vels:
                cmd_vel.renew_zeros()
            self._supervise()  # it takes effect, and is confirmed, at once

    def _supervise(self) -> None:
        now = time.monotonic()
        watchdog_ready = self._watchdog is None or self._watchdog.feed()
        self._check_connections(now, watchdog_ready)
        started = self._start_signal.is_given()
        if not started:
            self._prepare_to_start(now)
        clock_stalled = now - self._controlled_at > _CLOCK_TIMEOUT
        clock_runs = started and not clock_stalled
        self._operator.attend(now, clock_runs)

        refusal = self._operator.refusal(now)
        if refusal or clock_stalled:
            # Without waiting for the control clock, which may be slow or paused.
            for cmd_vel in self._cmd_vels:
                cmd_vel.release()
            self._adapter.note_zero_sent()
        self._adapter.save_places(running=not refusal)
        if now >= self._status_due_at and not (self._order_awaits_step and clock_runs):
            rows = range(len(self._cmd_vels))
            self._status_due_at = now + _STATUS_TIME * len(rows)
            states = [self._state_and_reason(row, refusal, clock_stalled) for row in rows]
            self._report(states, starting=not started or now - self._began_at < _DISCOVERY_TIME)

    def _prepare_to_start(self, now: float) -> None:
        self._controlled_at = now  # the simulator's clock may be waiting for this node
        if self._adapter.has_heard_all() and not any(each.problem for each in self._connections):
            self._adapter.forget_saved_places()  # they are from an earlier simulation
            self._start_signal.say_ready()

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
        if not self._start_signal.is_given():
            return "waiting for the simulator to start the school"
        return "looking for its peers" if self._adapter.awaits_peers(row) else ""

    def _state_and_reason(self, row: int, refusal: str, clock_stalled: bool) -> tuple[str, str]:
        """Return the most pressing of all that can be said about a robot."""
        state = self._adapter.state(row)
        if clock_stalled:
            return "no_clock", no_clock_reason(self._node, self._scenario.prefix)
        if problem := self._why_unready(row):
            return "unready", problem
        if refusal and not state.is_fault:
            return "stopped", refusal
        if state is State.STOPPED:  # by the last step, though nothing stops it any more
            return "unready", "about to move"
        return state.label, self._adapter.reason(row)

    def _report(self, states: list[tuple[str, str]], starting: bool = False) -> None:
        rows = zip(self._adapter.robots, states, self._adapter.peer_names(), strict=True)
        goal = self._adapter.goal_as_text()
        accepts_zero, in_shape = self._adapter.accepts_zero(), self._adapter.in_shape()
        statuses = [
            Status(
                robot=robot.name,
                state=state,
                reason=reason,
                peers_heard=peers.heard,
                peers_silent=peers.silent,
                peers_dropped=peers.dropped,
                heeding=peers.heeded,
                last_order=self._operator.permission.last_order_id,
                heartbeat_timeout=str(self._scenario.guard.heartbeat_timeout),
                use_sim_time=str(self._use_sim_time).lower(),
                poses_arriving=peers.sending,
                dead_reckons=str(robot.base.dead_reckons).lower(),
                accepts_zero=str(accepts_zero[row]).lower(),
                order_refusal=self._operator.order_refusal,
                goal=goal,
                remaps=self._remaps[row],
                pose_source=robot.base.pose_source,
                shape=self._adapter.shape,
                in_shape=str(in_shape[row]).lower(),
            )
            for row, (robot, (state, reason), peers) in enumerate(rows)
        ]
        self._reporter.report(time.monotonic(), statuses, starting)

    def _send_zero(self) -> None:
        for cmd_vel in self._cmd_vels:
            cmd_vel.send(0.0, 0.0)


def _own_names(asked_for: str, scenario: Scenario) -> list[str]:
    names = list(dict.fromkeys(asked_for.split(",")))
    for name in set(names) - set(scenario.names):
        raise InputError(
            f"the scenario has no robot {name!r}: name one with -p robot:=NAME or "
            f"-r __ns:=/NAME; {suggest(name, scenario.names)}"
        )
    return names
