"""A robot's controller as a ROS 2 node: peers' odometry in, cmd_vel out.

In a simulation one node can serve many robots. Each still decides alone, from the same topics.
"""

import math
from contextlib import nullcontext
from itertools import cycle

import numpy as np
from rclpy.node import Node
from std_msgs.msg import String

from fish_school.common.discovery import DISCOVERY_TIME
from fish_school.common.errors import InputError, suggest
from fish_school.common.pose_report import POSE_REPORTS_TOPIC
from fish_school.control.command import Command
from fish_school.control.school.agent import MISMATCH_REMEDY, Agent
from fish_school.control.school.orders import Order
from fish_school.control.states import State
from fish_school.ros.common.choices import describe_choices
from fish_school.ros.common.lifecycle import steady_time
from fish_school.ros.common.node_settings import ControllerSettings
from fish_school.ros.common.parameters import NodeParameters
from fish_school.ros.common.start_gate import StartSignal
from fish_school.ros.common.start_problems import relies_on_start_pose
from fish_school.ros.common.status import StatusReporter
from fish_school.ros.common.topics import QUEUED
from fish_school.ros.robot.checkpoint_files import CheckpointFiles
from fish_school.ros.robot.cmd_vel import CommandPublisher, halt
from fish_school.ros.robot.connection import BaseConnection
from fish_school.ros.robot.inputs import InputTopics
from fish_school.ros.robot.operator_link import OperatorLink
from fish_school.ros.robot.reasons import late_reason, no_clock_reason, reason_for
from fish_school.ros.robot.remaps import command_topic, remaps_as_text
from fish_school.ros.robot.statuses import statuses_of
from fish_school.ros.robot.watchdog import Watchdog
from fish_school.scenario.model import Scenario
from fish_school.scenario.starts import place_robots

_SUPERVISION_PERIOD = 0.1  # s
_MIN_RECHECK_TURNS = 3  # supervision periods between two checks of one robot's connections
_STATUS_TIME = 0.005  # s between two status updates, per robot in the process
_CLOCK_TIMEOUT = 2.0  # s without a control step
_QUIET_START = 2 * DISCOVERY_TIME  # s to discover the base, then its lidar and peers
_WARNING_GAP = 10.0  # s without a late command, after which another is logged
_LATE_STATE_TIME = 1.0  # s for which a late command shows in the state


class ControllerNode:
    """Runs the controllers of one or more robots, on two timers.

    `_control` drives the robots, on the simulator's clock if there is one. `_supervise` looks
    after the operator, the bases and the status, on the steady clock, so that it goes on while a
    simulator is paused.
    """

    finished = False

    def __init__(self, node: Node) -> None:
        parameters = NodeParameters(node, ControllerSettings)
        settings, scenario = parameters.settings, parameters.scenario
        names = _own_names(settings.robot or node.get_namespace().rpartition("/")[2], scenario)
        school = {robot.name: robot for robot in place_robots(scenario)}
        robots = [school[name] for name in names]
        self._node, self._scenario = node, scenario
        self._use_sim_time = node.get_parameter("use_sim_time").value
        self._began_at = self._controlled_at = steady_time()
        self._files = files = CheckpointFiles(node, scenario, robots)
        self._agent = agent = Agent(
            scenario, names, self._began_at, node.get_logger(), files.poses, files.record
        )
        parameters.live.on_change = agent.retune
        self._inputs = InputTopics(node, scenario, agent.batch, settings.onboard)
        self._reports = node.create_publisher(String, scenario.prefix + POSE_REPORTS_TOPIC, QUEUED)

        self._cmd_vels, self._connections, self._remaps = [], [], []
        for robot in robots:
            topic, base = command_topic(node, robot, len(robots) > 1), robot.base
            cmd_vel = CommandPublisher(node, topic, base.expects_stamped, base.stamped is None)
            start_is_invented = parameters.scattered and relies_on_start_pose(scenario, robot)
            self._cmd_vels.append(cmd_vel)
            self._connections.append(
                BaseConnection(node, robot, cmd_vel, start_is_invented, settings.start_together)
            )
            self._remaps.append(remaps_as_text(node, robot, cmd_vel.topic))
        self._detected: dict[int, tuple[str, bool, bool]] = {}
        self._rows_to_recheck = cycle(range(max(len(names), _MIN_RECHECK_TURNS)))
        timeout = _watchdog_timeout(scenario, self._use_sim_time)
        self._watchdog = (
            Watchdog(node, self._cmd_vels, timeout) if scenario.guard.watchdog else None
        )
        self._max_command_gap = math.inf if self._use_sim_time else timeout
        self._sent_at, self._was_driving = self._began_at, False
        self._late_at, self._late_commands = -math.inf, 0

        self._operator = OperatorLink(node, scenario, agent, self._inputs, self._after_order)
        self._start_signal = StartSignal(node, scenario.prefix, names, settings.start_together)
        self._reporter = StatusReporter(node, scenario.prefix)
        self._order_awaits_step, self._status_due_at = False, 0.0
        node.executor.call_every(scenario.dt, self._control, simulated=self._use_sim_time)
        node.executor.call_every(_SUPERVISION_PERIOD, self._supervise)

    def close(self, reason: str) -> None:
        """Stop the bases, report the `reason` in a final status, and save the checkpoints."""
        for cmd_vel in self._cmd_vels:
            cmd_vel.send(0.0, 0.0)
        self._report(steady_time(), [("ended", reason)] * len(self._cmd_vels))
        with self._watchdog.released() if self._watchdog else nullcontext():
            halt(self._cmd_vels)
        self._files.save(self._agent, ended=True)

    def _control(self) -> None:
        agent, time = self._agent, steady_time()
        self._controlled_at, self._order_awaits_step = time, False
        self._operator.receive_stops(time)
        unready = [bool(self._why_unready(row, time)) for row in range(len(self._cmd_vels))]
        now = self._control_time()
        inputs = self._inputs.take(now, agent.lidars)
        self._send(agent.step(now, time, inputs, np.array(unready)))
        for report in agent.due_reports(time, step_time=self._control_time() - now):
            stamped = report._replace(tick=now) if self._use_sim_time else report
            self._reports.publish(String(data=str(stamped)))
        self._start_signal.report_answered(now)

    def _control_time(self) -> float:
        if self._use_sim_time:
            return float(self._node.get_clock().now().nanoseconds / 1e9)
        return steady_time()

    def _send(self, command: Command) -> None:
        """Send a step's commands, unless they come too late for what the guard has allowed."""
        time, drives = steady_time(), bool(command.speed.any() or command.turn_rate.any())
        # A step's own time counts towards guard.latency (docs/concepts/safety.md, assumption 3).
        is_slow = time - self._controlled_at > self._scenario.guard.max_lateness
        has_hung = time - self._sent_at > self._max_command_gap
        if (is_slow and drives) or (has_hung and self._was_driving):
            self._note_late(time)
        if is_slow:
            command = Command.zero(len(self._cmd_vels))
            self._agent.controller.note_zero_sent(self._agent.now)
        for row, cmd_vel in enumerate(self._cmd_vels):
            state = State(self._agent.controller.state[row])
            if self._agent.is_halted[row] or state.needs_operator:
                cmd_vel.release()
            else:
                cmd_vel.send(command.speed[row], command.turn_rate[row])
        if self._watchdog and not self._use_sim_time:
            self._watchdog.feed(drives)
        self._sent_at, self._was_driving = time, drives

    def _note_late(self, time: float) -> None:
        if time - self._late_at > _WARNING_GAP:
            self._node.get_logger().warning(late_reason(self._scenario))
        self._late_at, self._late_commands = time, self._late_commands + 1

    def _after_order(self, order: Order) -> None:
        # Any other order is confirmed after the next step, with the state that it has led to.
        self._order_awaits_step, self._status_due_at = not order.halts, 0.0
        if order.halts:
            for cmd_vel in self._cmd_vels:
                cmd_vel.renew_zeros()
            self._supervise()  # it takes effect, and is confirmed, at once

    def _supervise(self) -> None:
        agent, time = self._agent, steady_time()
        if self._watchdog and self._use_sim_time:
            self._watchdog.feed(self._was_driving)
        self._check_connections(time)
        started = self._start_signal.is_given()
        if not started:
            self._prepare_to_start(time)
        clock_stalled = time - self._controlled_at > _CLOCK_TIMEOUT
        clock_runs = started and not clock_stalled
        self._operator.update(time, clock_runs)

        refusal = agent.permission.refusal(time)
        if refusal or clock_stalled:
            # Stop now, without waiting for the control clock, which may be slow or paused.
            for cmd_vel in self._cmd_vels:
                cmd_vel.release()
            agent.controller.note_zero_sent(agent.now)
        self._files.save(agent)
        if time >= self._status_due_at and not (self._order_awaits_step and clock_runs):
            rows = range(len(self._cmd_vels))
            self._status_due_at = time + _STATUS_TIME * len(rows)
            states = [self._state_and_reason(row, time, refusal, clock_stalled) for row in rows]
            self._report(time, states, not started or time - self._began_at < _QUIET_START)

    def _prepare_to_start(self, time: float) -> None:
        self._controlled_at = time  # the simulator's clock may be waiting for this node
        has_received_all = self._inputs.has_received_all(may_discard=self._agent.stepped_at is None)
        if has_received_all and not any(each.problem for each in self._connections):
            # Any checkpoint is from an earlier simulation.
            self._agent.restarts.forget(np.ones(len(self._cmd_vels), bool))
            self._start_signal.report_ready()

    def _check_connections(self, time: float) -> None:
        watchdog_ready = self._watchdog is None or self._watchdog.is_ready()
        # Asking the ROS graph is slow, so the robots that are ready take turns.
        recheck = next(self._rows_to_recheck)
        for row, connection in enumerate(self._connections):
            if connection.problem or row == recheck:
                connection.check(time, watchdog_ready)
                if not connection.problem:
                    self._apply_detected(row, connection)

    def _apply_detected(self, row: int, connection: BaseConnection) -> None:
        """Pass a detected lidar or simulator on to the agent, and log the configuration."""
        is_simulated = connection.is_simulated
        has_lidar = connection.lidar.is_found or bool(self._agent.lidars[row])
        choices = self._cmd_vels[row].kind, has_lidar, is_simulated
        if choices == self._detected.get(row) or (connection.awaits_simulator and not has_lidar):
            return
        self._detected[row], agent, robot = choices, self._agent, self._agent.robots[row]
        if is_simulated:
            agent.note_simulated()
        if has_lidar and not agent.lidars[row]:
            agent.note_lidar(row)
        if not is_simulated or (robot.base.has_faulty_odometry and row == 0):
            text = describe_choices(self._scenario, robot, *choices)
            self._node.get_logger().info(f"{robot.name}: {text}")

    def _why_unready(self, row: int, time: float) -> str:
        """Return what keeps a robot from being ready; empty if nothing does."""
        if problem := self._connections[row].problem:
            return problem
        if not self._start_signal.is_given():
            return "waiting for the simulator to start the school"
        return "looking for its peers" if self._agent.awaits_peers(row, time) else ""

    def _state_and_reason(
        self, row: int, time: float, refusal: str, clock_stalled: bool
    ) -> tuple[str, str]:
        """Return a robot's state label and reason; of several, the most important."""
        state = State(self._agent.controller.state[row])
        if clock_stalled:
            return "no_clock", no_clock_reason(self._node, self._scenario.prefix)
        if mismatch := self._agent.mismatch:
            return "mismatch", f"{mismatch}; {MISMATCH_REMEDY}"
        if problem := self._why_unready(row, time):
            return "unready", problem
        if refusal and not state.is_fault:
            return "stopped", refusal
        if state is State.STOPPED:  # by the last step, though nothing stops it any more
            return "unready", "about to move"
        if time - self._late_at < _LATE_STATE_TIME and state < State.WAITING:
            return "late", late_reason(self._scenario)
        return state.label, reason_for(self._agent, row)

    def _report(self, time: float, states: list[tuple[str, str]], starting: bool = False) -> None:
        node_values = [
            {
                "state": state,
                "reason": reason,
                "heartbeat_timeout": str(self._scenario.guard.heartbeat_timeout),
                "use_sim_time": str(self._use_sim_time).lower(),
                "remaps": remaps,
                "command_type": cmd_vel.kind,
                "late_commands": str(self._late_commands),
            }
            for (state, reason), remaps, cmd_vel in zip(
                states, self._remaps, self._cmd_vels, strict=True
            )
        ]
        self._reporter.report(time, statuses_of(self._agent, time, node_values), starting)


def _watchdog_timeout(scenario: Scenario, use_sim_time: bool) -> float:
    """Return how long (s) after a command the watchdog must send zero, to keep the guarantee."""
    if use_sim_time:  # a simulator adds no delay of its own, and only `_supervise` can feed it
        return max(scenario.dt + scenario.guard.latency, 3 * _SUPERVISION_PERIOD)
    return scenario.watchdog_timeout


def _own_names(asked_for: str, scenario: Scenario) -> list[str]:
    names = list(dict.fromkeys(asked_for.split(",")))
    for name in set(names) - set(scenario.names):
        raise InputError(
            f"the scenario has no robot {name!r}: name one with -p robot:=NAME or "
            f"-r __ns:=/NAME; {suggest(name, scenario.names)}"
        )
    return names
