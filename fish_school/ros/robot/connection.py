"""Checking that a controller is connected to its base, and detecting what the base offers."""

import math

from rclpy.node import Node

from fish_school.common.discovery import DISCOVERY_TIME
from fish_school.ros.common.graph import SenderCheck, is_placed_by_simulator
from fish_school.ros.common.messages import POSE_MESSAGES
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.start_problems import INVENTED_START
from fish_school.ros.robot.cmd_vel import CommandPublisher
from fish_school.ros.robot.lidar_finder import LidarFinder
from fish_school.scenario.pose_sources import TRUTH_TOPIC
from fish_school.scenario.robot import Robot

_SETTLING_TIME = 0.5  # s for the base to discover our publisher; earlier commands are lost
_LISTENING_TIME = 1.0  # s that it takes to tell whether two publishers are both sending


class BaseConnection:
    """Checks one robot's topics. The robot is `unready` while there is a `problem`."""

    def __init__(
        self,
        node: Node,
        robot: Robot,
        cmd_vel: CommandPublisher,
        start_is_invented: bool,
        starts_with_simulator: bool,
    ) -> None:
        """`start_is_invented` is a problem, unless a simulator has placed the robot there."""
        self._node, self._robot, self._cmd_vel = node, robot, cmd_vel
        self._start_is_invented = start_is_invented
        self._starts_with_simulator = starts_with_simulator
        self._pose_topic = node.resolve_topic_name(robot.topic(robot.base.pose_stream.name))
        self.lidar = LidarFinder(node, robot)
        self._senders: SenderCheck | None = None
        self._awaited_truth = _subscribe_to_truth(node, robot) if starts_with_simulator else None
        self._began_at = self._found_at = math.inf
        self._pose_publishers = 0
        self.problem = "looking for the base"
        """What was wrong at the last check; empty if nothing was."""
        self._is_placed, self._use_sim_time = False, node.get_parameter("use_sim_time").value

    @property
    def is_simulated(self) -> bool:
        """Whether our simulator runs the robot. On wall time, `ground_truth` may be real mocap."""
        return bool(self._is_placed and self._use_sim_time)

    @property
    def awaits_simulator(self) -> bool:
        """Whether `use_sim_time` is set and the robot's pose has no publisher yet."""
        return bool(self._use_sim_time and not self._pose_publishers)

    def check(self, now: float, watchdog_ready: bool) -> None:
        """Query the ROS graph at `now` (s, steady clock), and update `problem`."""
        node, cmd_vel = self._node, self._cmd_vel
        has_base, self._began_at = cmd_vel.find_base(), min(self._began_at, now)
        # Wait for ground truth, or a real base of this name could be mistaken for a slow simulator.
        if self._awaited_truth and self._awaited_truth.take():
            self._awaited_truth.close()
            self._awaited_truth = None
        is_found = has_base and not self._awaited_truth
        self._found_at = min(self._found_at, now) if is_found else math.inf
        self._pose_publishers = node.count_publishers(self._pose_topic)
        # Behind a mux, cmd_vel has a subscriber before the simulator is up.
        if (self.problem or self._use_sim_time) and not self._is_placed:
            self._is_placed = is_placed_by_simulator(node, self._robot)
        self.lidar.look(now)

        if not has_base:
            kind = "Twist or TwistStamped" if cmd_vel.adapts else cmd_vel.kind
            self.problem = f"no {kind} subscriber on {cmd_vel.topic}; try `fish-school doctor`"
        elif self._awaited_truth:
            self.problem = "waiting for the simulator to place the robot"
        elif self._pose_has_several_senders():
            self.problem = (
                f"{self._pose_topic} has several active publishers; "
                "is a simulator running beside real robots?"
            )
        elif self.problem and not self._has_settled(now):
            self.problem = "found the base; looking for a lidar and for peers"
        elif self._start_is_invented and not self._is_placed:
            self.problem = INVENTED_START
        elif self.lidar.problem:
            self.problem = self.lidar.problem
        elif not watchdog_ready:
            self.problem = "the watchdog has not found the base yet"
        else:
            self.problem = ""

    def _pose_has_several_senders(self) -> bool:
        has_several_publishers = self._pose_publishers > 1
        if has_several_publishers and not self._senders:
            kind = POSE_MESSAGES[self._robot.base.pose_stream.message_type]
            self._senders = SenderCheck(self._node, kind, self._pose_topic)
        elif self._senders and not has_several_publishers:
            self._senders.close()
            self._senders = None
        return bool(self._senders and self._senders.has_several_senders())

    def _has_settled(self, now: float) -> bool:
        still_listening = self._senders and now - self._senders.began_at < _LISTENING_TIME
        # Each of these is discovered separately: a lidar's driver, TF, a peer that knows of a stop,
        # the base by the watchdog, and a real base that has a simulated one's name.
        listening_since = self._began_at if self._starts_with_simulator else self._found_at
        waited = now - self._found_at
        if still_listening or waited < _SETTLING_TIME or now - listening_since < DISCOVERY_TIME:
            return False
        # A base that has not acknowledged our zeros would miss commands, and seem not to move.
        return waited >= DISCOVERY_TIME or self._cmd_vel.wait_for_ack(0.001)


def _subscribe_to_truth(node: Node, robot: Robot) -> PolledSubscription:
    stream = robot.base.pose_stream  # if that is the truth's topic, it decides the type
    if robot.topic(stream.name) != robot.topic(TRUTH_TOPIC):
        stream = robot.with_ground_truth().base.pose_stream
    kind = POSE_MESSAGES[stream.message_type]
    return PolledSubscription(node, kind, robot.topic(stream.name), decode=bytes)
