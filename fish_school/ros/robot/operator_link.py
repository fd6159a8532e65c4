"""All that comes to a controller from the operator: orders, goals, poses and the heartbeat."""

import time
from collections.abc import Callable, Sequence

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.node import Node
from std_msgs.msg import Empty, String

from fish_school.common.settings import SettingError
from fish_school.control.safety.orders import (
    DROP,
    GOTO,
    LOCATE,
    SHAPE,
    START,
    ZERO,
    Order,
    point_as_text,
    point_from_text,
    pose_from_text,
)
from fish_school.control.safety.permission import MotionPermission
from fish_school.ros.common.messages import read_pose
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import GOAL_TOPIC, HEARTBEAT_TOPIC, NEWEST_ONLY, ORDERS_TOPIC
from fish_school.ros.robot.adapter import ControllerAdapter
from fish_school.ros.robot.services import SchoolServices
from fish_school.ros.robot.standing_orders import StandingOrders
from fish_school.ros.robot.stop_relay import StopRelay
from fish_school.scenario.model import Scenario


class OperatorLink:
    """Carries out orders. Times are seconds on a steady clock."""

    def __init__(
        self,
        node: Node,
        scenario: Scenario,
        names: Sequence[str],
        adapter: ControllerAdapter,
        after_order: Callable[[Order], None],
    ) -> None:
        self._logger, self._names = node.get_logger(), names
        self._adapter, self._after_order = adapter, after_order
        self.permission = MotionPermission(scenario.autostart, scenario.guard.heartbeat_timeout)
        self.order_refusal = ""
        """Why the last order was not carried out; empty if it was."""
        self._stops = StopRelay(node, scenario, names[0])
        self._standing = StandingOrders(node, scenario, names[0])
        self._school, self._resets = scenario.names, adapter.resets
        self._services = SchoolServices(node, scenario, names)
        prefix = scenario.prefix
        self._heartbeats = PolledSubscription(node, Empty, prefix + HEARTBEAT_TOPIC)
        node.create_subscription(String, prefix + ORDERS_TOPIC, self._on_order, 10)
        node.create_subscription(PoseStamped, prefix + GOAL_TOPIC, self._on_goal, NEWEST_ONLY)
        self._given_poses = {
            each.name: PolledSubscription(
                node, PoseWithCovarianceStamped, each.topic("initialpose")
            )
            for each in adapter.robots
            if each.base.matches_scans
        }

    def refusal(self, now: float) -> str:
        """Return why the robots may not move at `now`; empty if they may."""
        self._hear_peers_stops(now)
        return self.permission.refusal(now)

    def attend(self, now: float, clock_runs: bool) -> None:
        """Hear the heartbeat and poses, and serve the services, several times a second."""
        self._hear_peers_stops(now)
        self._share_standing_orders()
        if self._heartbeats.take() is not None:
            self.permission.hear_heartbeat(now)
        for name, subscription in self._given_poses.items():
            if message := subscription.take():
                self._locate(name, *read_pose(message.pose.pose))
        if clock_runs:  # the peers' controllers are silent while it stands
            self._services.take_turn(now, self._adapter.running_controllers())
        self._services.serve(now, self._adapter.dropped(), self.permission.lacks_heartbeat(now))

    def _hear_peers_stops(self, now: float) -> None:
        for start_id in self._stops.take_stops(now):
            self.permission.stop_with_peer(start_id)
            self._services.note_stop()

    def _share_standing_orders(self) -> None:
        if self._resets != self._adapter.resets:
            self._resets = self._adapter.resets
            self._standing.forget()
        news = self._standing.take_news()
        for order in news.orders:
            self._logger.info(f"took the standing order {str(order)[:80]!r} from a peer")
            self._steer_by(order)
        if news.waypoints_passed:
            self._adapter.skip_waypoints(news.waypoints_passed)
        self._standing.publish(self._adapter.waypoints_passed())

    def _on_order(self, message: String) -> None:
        now, order = time.monotonic(), Order.parse(message.data)
        self._hear_peers_stops(now)  # one that has been waiting must not undo a later start
        left_out = [name for name in self._names if not order.is_for(name)]
        if len(left_out) == len(self._names):
            return
        if left_out:
            self.permission.last_order_id = order.id
            self.order_refusal = f"it leaves out {left_out[0]}, which shares this process"
            return
        if not self.permission.obey(now, order):
            return
        self.order_refusal = ""
        if order.halts:
            self._stops.announce(now, self.permission.last_start_id)
            self._services.note_stop()
        elif order.verb == START:
            self._stops.withdraw()
            self._adapter.forgive()
        elif order.verb == ZERO:
            self._adapter.zero(order.robot)
        elif order.verb == LOCATE and order.robot in self._names:
            pose = pose_from_text(order.argument.removeprefix(order.robot))
            self.order_refusal = self._locate(order.robot, *pose)
        elif order.verb == DROP:
            self._adapter.drop(order.robot)
        elif order.verb in (GOTO, SHAPE):
            self.order_refusal = self._take_standing_order(order)
        self._after_order(order)

    def _on_goal(self, message: PoseStamped) -> None:
        self._take_standing_order(Order(GOTO, point_as_text(read_pose(message.pose)[0])))

    def _take_standing_order(self, order: Order) -> str:
        """Obey a goal or a shape, and pass it on if it is for all. Or return why not."""
        self._share_standing_orders()  # one that has been waiting must not undo this later one
        is_for_all = all(map(order.is_for, self._school))
        if order.verb == SHAPE and not is_for_all:
            return "a shape is for the whole school, and this order leaves some of it out"
        refusal = self._steer_by(order)
        if is_for_all and not refusal:
            self._standing.note(order)
        return refusal

    def _steer_by(self, order: Order) -> str:
        if order.verb == GOTO:
            return self._go_to(point_from_text(order.argument))
        try:
            self._adapter.set_shape(order.argument)
        except SettingError as error:
            self._logger.warning(f"ignored a shape: {error}")
            return str(error)
        return ""

    def _locate(self, name: str, position: complex, heading: float) -> str:
        """Give a robot a pose (m and rad, shared frame), or return why not."""
        if refusal := self._adapter.locate(name, position, heading):
            self._logger.warning(f"ignored a pose for {name}: {refusal}")
        return refusal

    def _go_to(self, goal: complex | None) -> str:
        """Head for a goal (m, shared frame), or return why not."""
        if goal is None:
            problem = "must be two numbers, as in `goto 2 -1.5`"
        elif not (problem := self._adapter.goal_problem(goal)):
            self._adapter.set_goal(goal)
            return ""
        self._logger.warning(f"ignored a goal that {problem}")
        return f"the goal {problem}"
