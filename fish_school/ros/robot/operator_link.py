"""A controller's inputs from the operator: orders, goals, initial poses and the heartbeat."""

from collections.abc import Callable
from functools import partial

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.node import Node
from std_msgs.msg import Empty, String

from fish_school.control.school.agent import Agent
from fish_school.control.school.orders import GOTO, Order, point_as_text
from fish_school.control.school.record import RUN, started
from fish_school.ros.common.lifecycle import steady_time
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import (
    GOAL_TOPIC,
    HEARTBEAT_TOPIC,
    NEWEST_ONLY,
    ORDERS_TOPIC,
    RELIABLY_QUEUED,
)
from fish_school.ros.robot.framed_poses import FramedPose
from fish_school.ros.robot.inputs import InputTopics
from fish_school.ros.robot.record_topics import RecordTopics
from fish_school.ros.robot.services import SchoolServices
from fish_school.scenario.model import Scenario


class OperatorLink:
    """Passes orders to the agent, and exchanges the school record with the peers."""

    def __init__(
        self,
        node: Node,
        scenario: Scenario,
        agent: Agent,
        inputs: InputTopics,
        after_order: Callable[[Order], None],
    ) -> None:
        self._logger, self._agent, self._inputs = node.get_logger(), agent, inputs
        self._after_order, prefix = after_order, scenario.prefix
        self._records, self._last_run = RecordTopics(node, prefix, agent), agent.record[RUN].number
        self._services = SchoolServices(node, scenario, [robot.name for robot in agent.robots])
        self._heartbeats = PolledSubscription(node, Empty, prefix + HEARTBEAT_TOPIC)
        node.create_subscription(String, prefix + ORDERS_TOPIC, self._on_order, RELIABLY_QUEUED)
        node.create_subscription(PoseStamped, prefix + GOAL_TOPIC, self._on_goal, NEWEST_ONLY)
        self._goal = FramedPose(node, scenario, None, self._go_to, partial(self._refuse, "goal"))
        self._initial_poses = [
            (
                PolledSubscription(node, PoseWithCovarianceStamped, robot.topic("initialpose")),
                FramedPose(
                    node,
                    scenario,
                    robot,
                    partial(agent.locate, robot.name),
                    partial(self._refuse, f"pose for {robot.name}"),
                ),
            )
            for robot in agent.robots
            if robot.base.matches_scans or (robot.base.pose_source == "auto" and scenario.world.map)
        ]

    def receive_stops(self, time: float) -> None:
        """Apply any stop that a peer has relayed by `time` (s)."""
        self._records.receive(time, stops_only=True)

    def update(self, time: float, clock_runs: bool) -> None:
        """Poll records, the heartbeat, pending poses and services. Call this ten times a second."""
        agent = self._agent
        self._records.receive(time)
        if self._heartbeats.take() is not None:
            agent.permission.receive_heartbeat(time)
        self._goal.update(time)
        for subscription, pose in self._initial_poses:
            if message := subscription.take():
                pose.take(time, message.header.frame_id, message.pose.pose, ())
            pose.update(time)
        if (run := agent.record[RUN]).number != self._last_run:
            self._last_run = run.number
            if started(run) is None:
                self._services.note_stop()
        if clock_runs:  # the peers' controllers are silent while it is paused
            self._services.update_server(time, agent.running_controllers())
        off_floor = agent.membership.off_floor
        self._services.serve(time, off_floor, agent.permission.lacks_heartbeat(time))
        self._records.send(time)

    def _on_order(self, message: String) -> None:
        self._obey(Order.parse(message.data))

    def _obey(self, order: Order) -> None:
        time = steady_time()
        self._records.receive(time)  # first, so that a queued record cannot undo this later order
        if self._agent.obey(time, order):
            if order.verb == GOTO:
                self._goal.cancel()
            if order.halts:
                self._services.note_stop()
            self._after_order(order)

    def _on_goal(self, message: PoseStamped) -> None:
        frame = message.header.frame_id
        self._goal.take(steady_time(), frame, message.pose, self._inputs.shared_frames)

    def _go_to(self, position: complex, _heading: float) -> None:
        self._obey(Order(GOTO, point_as_text(position)))

    def _refuse(self, what: str, problem: str) -> None:
        self._logger.warning(f"ignored a {what} that {problem}")
        self._agent.acknowledgements.note(steady_time(), "", f"the {what} {problem}")
