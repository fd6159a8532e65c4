"""Records a school as a rosbag2, with its scenario in the same folder."""

import sqlite3
import time
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String

from fish_school.common.errors import InputError
from fish_school.common.files import check_unused, make_folder
from fish_school.common.pose_report import POSE_REPORTS_TOPIC
from fish_school.ros.common.graph import scan_topic_to_try
from fish_school.ros.common.messages import POSE_MESSAGES, TF_MESSAGE
from fish_school.ros.common.node_settings import RECORDER, RecorderSettings
from fish_school.ros.common.parameters import NodeParameters
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.start_gate import GATE_PERIOD, StartSignal
from fish_school.ros.common.topics import (
    CLOCK_TOPIC,
    EACH_LATCHED,
    GOAL_TOPIC,
    LATCHED,
    ORDERS_TOPIC,
    QUEUED,
    STATIC_TF_TOPIC,
    STATUS_TOPIC,
    TF_TOPIC,
)
from fish_school.ros.common.twists import command_class, takes_stamped, type_name
from fish_school.ros.tools.bag_writer import BagWriter
from fish_school.scenario.model import Scenario
from fish_school.scenario.pose_sources import TRUTH_TOPIC
from fish_school.scenario.saving import save_scenario
from fish_school.scenario.starts import place_robots

_POLL_PERIOD, _FLUSH_PERIOD = 0.02, 1.0  # s


def _topics(scenario: Scenario, is_simulated: bool) -> dict[str, tuple[Any, QoSProfile]]:
    """Return each topic to record, with its message class and the QoS to subscribe with."""
    shared = {
        STATUS_TOPIC: (DiagnosticArray, QUEUED),
        GOAL_TOPIC: (PoseStamped, QUEUED),
        ORDERS_TOPIC: (String, QUEUED),
        POSE_REPORTS_TOPIC: (String, QUEUED),
    }
    if TF_MESSAGE:
        shared |= {TF_TOPIC: (TF_MESSAGE, QUEUED), STATIC_TF_TOPIC: (TF_MESSAGE, EACH_LATCHED)}
    # A school's own clock is remapped to this name, under which a replay needs it.
    topics = {CLOCK_TOPIC: (Clock, QUEUED)}
    topics |= {scenario.prefix + topic: how for topic, how in shared.items()}
    for robot in place_robots(scenario):
        base = robot.base
        topics[robot.topic(base.odom_topic)] = Odometry, QUEUED
        topics[robot.topic(TRUTH_TOPIC)] = Odometry, QUEUED
        topics[robot.topic(base.cmd_vel_topic)] = command_class(base.expects_stamped), QUEUED
        for topic in base.pose_topics:
            qos = LATCHED if topic.latched else QUEUED
            topics[robot.topic(topic.name)] = POSE_MESSAGES[topic.message_type], qos
        if (scan := scan_topic_to_try(robot)) and (base.scan_topic or not is_simulated):
            topics[scan] = LaserScan, QUEUED
    return topics


class RecorderNode:
    """Writes the school's poses, commands, scans, orders, statuses and TF to a bag."""

    finished = False

    def __init__(self, node: Node) -> None:
        parameters = NodeParameters(node, RecorderSettings)
        settings, scenario = parameters.settings, parameters.scenario
        folder, topics = Path(settings.folder), _topics(scenario, settings.start_together)
        check_unused(folder)
        make_folder(folder)
        save_scenario(scenario, folder)
        names = {topic: type_name(kind) for topic, (kind, _) in topics.items()}
        latched = [
            topic
            for topic, (_, qos) in topics.items()
            if qos.durability == DurabilityPolicy.TRANSIENT_LOCAL
        ]
        self._bag = BagWriter(folder, names, latched)
        self._subscriptions = {
            topic: PolledSubscription(node, kind, topic, qos, decode=bytes)
            for topic, (kind, qos) in topics.items()
        }
        robots = place_robots(scenario)
        self._node = node
        self._untyped = {
            robot.topic(robot.base.cmd_vel_topic): robot.base.expects_stamped
            for robot in robots
            if robot.base.stamped is None and not settings.start_together
        }
        """The cmd_vel topics whose type is not yet known, and whether TwistStamped is expected."""
        self._awaited = {CLOCK_TOPIC, *(robot.topic(TRUTH_TOPIC) for robot in robots)}
        self._start_signal = StartSignal(node, scenario.prefix, [RECORDER], settings.start_together)
        node.executor.call_every(_POLL_PERIOD, self._poll)
        node.executor.call_every(_FLUSH_PERIOD, self._flush)
        node.executor.call_every(GATE_PERIOD, self._report_if_ready)
        node.executor.call_every(GATE_PERIOD, self._find_command_types)

    def close(self, reason: str) -> None:
        """Finish the bag."""
        self._poll()
        self._flush()
        self._bag.close()

    def _poll(self) -> None:
        now = time.time_ns()
        for topic, subscription in self._subscriptions.items():
            for offset, data in enumerate(iter(subscription.take, None)):
                if topic not in self._untyped:
                    self._bag.write(topic, now + offset, data)
                    self._awaited.discard(topic)

    def _find_command_types(self) -> None:
        for topic, expected in list(self._untyped.items()):
            if (stamped := takes_stamped(self._node, topic, expected)) is not None:
                del self._untyped[topic]
            if stamped not in (None, expected):
                kind = command_class(not expected)
                self._subscriptions[topic].close()
                self._subscriptions[topic] = PolledSubscription(
                    self._node, kind, topic, QUEUED, decode=bytes
                )
                self._bag.set_type(topic, type_name(kind))

    def _report_if_ready(self) -> None:
        if not (self._start_signal.is_given() or self._awaited):
            self._start_signal.report_ready()

    def _flush(self) -> None:
        try:
            self._bag.flush()
        except sqlite3.Error as error:
            raise InputError(f"cannot write the bag: {error}") from error
