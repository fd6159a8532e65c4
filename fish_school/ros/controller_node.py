"""One robot's controller as a ROS 2 node: peers' odometry in, cmd_vel out."""

import time
from contextlib import nullcontext

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Empty, String

from fish_school.control.states import State
from fish_school.errors import InputError, suggest
from fish_school.ros.drive import Drive
from fish_school.ros.mailbox import Mailbox
from fish_school.ros.node_settings import ControllerSettings
from fish_school.ros.orders import HEARTBEAT_TOPIC, ORDERS_TOPIC, Order, Permission
from fish_school.ros.parameters import follow_rule_changes, read_parameters
from fish_school.ros.pilot import Pilot
from fish_school.ros.running import run_node
from fish_school.ros.status import Status, StatusReporter
from fish_school.ros.watchdog import Watchdog

_UPKEEP_PERIOD = 0.1  # s
_CLOCK_TIMEOUT = 2.0  # s


class ControllerNode:
    """Drives on the control clock. Orders, watchdog and status go by the steady clock."""

    finished = False

    def __init__(self, node: Node) -> None:
        own, scenario = read_parameters(node, ControllerSettings)
        name = own.robot or node.get_namespace().strip("/")
        if name not in scenario.names:
            raise InputError(
                f"the scenario has no robot {name!r}: name one with -p robot:=NAME or "
                f"-r __ns:=/NAME; {suggest(name, scenario.names)}"
            )
        self._node, self._guard = node, scenario.guard
        self._pilot = Pilot(node, scenario, name)
        robot = self._pilot.robot
        self._drive = Drive(node, robot.topic(robot.base.cmd_vel_topic), robot.base.stamped)
        self._watchdog = Watchdog(node, self._drive) if scenario.guard.watchdog else None
        self._unready = "looking for the base"
        self._permission = Permission(scenario.autostart, scenario.guard.heartbeat_timeout)
        self._heartbeats = Mailbox(node, Empty, HEARTBEAT_TOPIC)
        self._reporter = StatusReporter(node)
        self._ticked_at = time.monotonic()

        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._simulated = bool(node.get_parameter("use_sim_time").value)
        self._clock = node.get_clock() if self._simulated else steady
        follow_rule_changes(node, scenario.rule, self._pilot.follow)
        node.create_subscription(String, ORDERS_TOPIC, self._on_order, 10)
        node.create_timer(scenario.dt, self._tick, clock=self._clock)
        node.create_timer(_UPKEEP_PERIOD, self._upkeep, clock=steady)

    def close(self, reason: str) -> None:
        """Leave the base stopped, and say why."""
        self._drive.send(0.0, 0.0)
        self._report("ended", reason)
        with self._watchdog.released() if self._watchdog else nullcontext():
            self._drive.halt()

    def _tick(self) -> None:
        self._ticked_at = time.monotonic()
        stopped = bool(self._unready or self._permission.refusal(self._ticked_at))
        command = self._pilot.step(self._clock.now().nanoseconds / 1e9, stopped)
        # After a slow rule, the guard has judged a scene that is gone.
        overran = time.monotonic() - self._ticked_at > max(self._guard.latency / 2, _UPKEEP_PERIOD)
        self._drive.send(*((0.0, 0.0) if overran else command))

    def _on_order(self, message: String) -> None:
        order = Order.parse(message.data)
        if not self._permission.obey(time.monotonic(), order):
            return
        if order.verb == "start":
            self._pilot.forgive_jumps()
        elif order.verb == "drop":
            self._pilot.drop(order.robot)
        self._upkeep()

    def _upkeep(self) -> None:
        now = time.monotonic()
        if self._heartbeats.take() is not None:
            self._permission.hear_heartbeat(now)
        self._unready = self._check_readiness()
        refusal, state = self._permission.refusal(now), self._pilot.state
        clockless = now - self._ticked_at > _CLOCK_TIMEOUT
        if refusal or clockless:
            self._drive.send(0.0, 0.0)  # the control clock may be slow or paused

        if clockless:
            self._report("no_clock", "use_sim_time is true, but /clock is absent or paused")
        elif self._unready:
            self._report("unready", self._unready)
        elif state <= State.STOPPED and refusal:
            self._report("stopped", refusal)
        else:
            self._report(state.name.lower(), self._pilot.reason)

    def _check_readiness(self) -> str:
        """Return what is wrong with the robot's connections; empty if nothing is."""
        guarded = self._watchdog is None or self._watchdog.beat()
        robot = self._pilot.robot
        if self._node.count_publishers(topic := robot.topic(robot.base.tracking_topic)) > 1:
            return f"{topic} has several publishers; is a simulator running beside real robots?"
        if not self._drive.listeners:
            kind = "TwistStamped" if self._drive.stamped else "Twist"
            return f"nothing takes {kind} on {self._drive.topic}; try `fish-school doctor`"
        return "" if guarded else "the watchdog has not found the base yet"

    def _report(self, state: str, reason: str) -> None:
        status = Status(
            self._pilot.robot.name,
            state,
            reason,
            *self._pilot.peers(),
            last_order=self._permission.last_order,
            heartbeat_timeout=str(self._guard.heartbeat_timeout),
            use_sim_time=str(self._simulated).lower(),
        )
        self._reporter.report(time.monotonic(), status)


def main() -> int:
    """Run the node and return its exit code."""
    return run_node("controller", ControllerNode)


if __name__ == "__main__":
    raise SystemExit(main())
