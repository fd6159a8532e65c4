"""Checking a live ROS graph against a scenario."""

import time
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import combinations
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from rclpy.duration import Infinite
from rclpy.qos import QoSCompatibility, QoSProfile, qos_check_compatible
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.pose_trackers import StampedPose, make_tracker
from fish_school.ros.common.topics import COMMAND_QOS, LATCHED, NEWEST_ONLY
from fish_school.ros.tools.console import OperatorConsole
from fish_school.scenario.model import Robot, Scenario
from fish_school.scenario.starts import place_robots

_DISCOVERY_TIME = 5.0  # s
_SAMPLING_TIME = 2.0  # s
_MAX_SKEW = 0.25  # s; half the age at which diff_drive_controller drops a command


class _Stream:
    """What has arrived from one source, with the wall time of each arrival."""

    def __init__(self, source: Any) -> None:
        self._source = source
        self.arrivals: list[tuple[float, Any]] = []

    def poll(self) -> None:
        if item := self._source.take():
            self.arrivals.append((time.time(), item))

    @property
    def rate(self) -> float:
        count = len(self.arrivals)
        return (count - 1) / (self.arrivals[-1][0] - self.arrivals[0][0]) if count > 1 else 0.0


class _Input(NamedTuple):
    key: str
    topic: str
    type: str
    qos: QoSProfile = NEWEST_ONLY


class Doctor:
    """Listens for a few seconds, then names each fault with the setting that mends it."""

    def __init__(self, console: OperatorConsole, scenario: Scenario) -> None:
        self._console, self._node, self._scenario = console, console.node, scenario
        self._robots = place_robots(scenario)
        self._clock = _Stream(PolledSubscription(self._node, Clock, "/clock"))
        self._poses = {robot: _Stream(make_tracker(self._node, robot)) for robot in self._robots}
        self._scans = {
            robot: _Stream(
                PolledSubscription(self._node, LaserScan, robot.topic(robot.base.scan_topic))
            )
            for robot in self._robots
            if robot.base.scan_topic
        }

    def examine(self) -> list[str]:
        """Return one line for each problem."""
        self._listen()
        problems = []
        for robot in self._robots:
            inputs = list(self._check_inputs(robot)) or list(self._check_streams(robot))
            found = [*inputs, *self._check_commands(robot), *self._check_controller(robot)]
            problems += [f"{robot.name}: {problem}" for problem in found]
        return problems + list(self._check_places())

    def remarks(self) -> Iterator[str]:
        """After `examine`, yield what only somebody who sees the floor can judge."""
        for robot, stream in self._poses.items():
            status = self._console.statuses.get(robot.name)
            unstarted = not status or (status.state == "stopped" and not status.last_order)
            if robot.base.dead_reckons and unstarted and stream.arrivals:
                off = abs(stream.arrivals[-1][1].position - complex(robot.x, robot.y))
                if off > self._scenario.guard.pose_error:
                    yield (
                        f"{robot.name}: its odometry is {off:.2f} m from zero. If it stands on "
                        "its start pose, reset its odometry"
                    )
        for robot, stream in self._scans.items():
            ranges = np.array(stream.arrivals[-1][1].ranges if stream.arrivals else [1.0])
            if not (np.isfinite(ranges) & (ranges > 0)).any():
                yield f"{robot.name}: its lidar sees nothing at all. Is it covered, or stalled?"

    def _listen(self) -> None:
        streams = [self._clock, *self._poses.values(), *self._scans.values()]
        end = time.monotonic() + _DISCOVERY_TIME + _SAMPLING_TIME
        while time.monotonic() < end:
            self._console.listen(0.005)
            for stream in streams:
                stream.poll()

    def _check_inputs(self, robot: Robot) -> Iterator[str]:
        for wanted in _inputs(robot):
            publishers = self._node.get_publishers_info_by_topic(wanted.topic)
            if not publishers:
                yield (
                    f"missing: nothing publishes {wanted.topic}. Start the robot in this "
                    f"ROS_DOMAIN_ID, or change its name or {wanted.key}"
                    f"{self._similar_topics(wanted.type)}"
                )
            elif all(each.topic_type != wanted.type for each in publishers):
                yield (
                    f"{wanted.topic} carries {publishers[0].topic_type}, not {wanted.type}. "
                    f"Change {wanted.key} or base.pose_source"
                )
            elif len(publishers) > 1:
                yield (
                    f"{wanted.topic} has {len(publishers)} publishers. Give each robot its own "
                    f"namespace or {wanted.key}, and run no simulator in this ROS_DOMAIN_ID"
                )
            elif mismatch := _qos_mismatch([(each.qos_profile, wanted.qos) for each in publishers]):
                yield (
                    f"QoS mismatch on {wanted.topic} ({mismatch}). Make its publisher reliable and "
                    f"transient local, or point {wanted.key} at AMCL's own topic"
                )

    def _similar_topics(self, kind: str) -> str:
        topics = [
            topic
            for topic, kinds in self._node.get_topic_names_and_types()
            if kind in kinds and self._node.count_publishers(topic)
        ]
        return f" (topics of that type: {', '.join(sorted(topics)[:8])})" if topics else ""

    def _check_streams(self, robot: Robot) -> Iterator[str]:
        poses, timeout = self._poses[robot], self._scenario.guard.pose_timeout
        streams = {robot.base.pose_stream.name: poses}
        if robot.base.scan_topic:
            streams[robot.base.scan_topic] = self._scans[robot]
        for topic, stream in streams.items():
            if stream.rate * timeout < 2:
                yield (
                    f"low rate: {robot.topic(topic)} gives usable data at {stream.rate:.1f} Hz "
                    f"and needs {2 / timeout:.1f} Hz. Publish faster, or raise guard.pose_timeout"
                )
        if poses.arrivals and not self._clock.arrivals:
            skew = median(stamped.stamp - arrival for arrival, stamped in poses.arrivals)
            if abs(skew) > _MAX_SKEW:
                yield (
                    f"clock skew: its stamps are {skew:+.2f} s from this computer's clock. "
                    "Synchronise them with chrony; a base may drop commands sent with base.stamped"
                )

    def _check_commands(self, robot: Robot) -> Iterator[str]:
        topic, stamped = robot.topic(robot.base.cmd_vel_topic), robot.base.stamped
        kind = "geometry_msgs/msg/TwistStamped" if stamped else "geometry_msgs/msg/Twist"
        subscribers = self._node.get_subscriptions_info_by_topic(topic)
        if not subscribers:
            yield f"nothing takes commands on {topic}. Start the base, or change base.cmd_vel_topic"
        elif others := {each.topic_type for each in subscribers} - {kind}:
            yield (
                f"wrong cmd_vel type: {topic} takes {others.pop()}, but gets {kind}. "
                f"Set base.stamped: {str(not stamped).lower()}"
            )
        elif mismatch := _qos_mismatch([(COMMAND_QOS, each.qos_profile) for each in subscribers]):
            yield (
                f"QoS mismatch on {topic} ({mismatch}). Commands are reliable and volatile: change "
                f"the base's qos_overrides.{topic}.subscription, or base.cmd_vel_topic"
            )

    def _check_controller(self, robot: Robot) -> Iterator[str]:
        status = self._console.statuses.get(robot.name)
        if status and status.use_sim_time == "true" and not self._clock.arrivals:
            yield (
                "use_sim_time is true, but nothing ticks on /clock. Launch physical robots with "
                "sim:=none, which sets use_sim_time:=false"
            )
        elif status and status.faulty:
            yield f"its controller reports {status}"

    def _check_places(self) -> Iterator[str]:
        poses: dict[Robot, StampedPose] = {
            robot: stream.arrivals[-1][1]
            for robot, stream in self._poses.items()
            if stream.arrivals
        }
        for robot, stamped in poses.items():
            if not np.isfinite(stamped[:2]).all():
                yield f"{robot.name}: its pose is not finite. Restart its pose source"
            elif (self._scenario.world.wall_distances(np.array(stamped.position)) < 0).any():
                yield f"{robot.name}: seems to be outside world.arena. Check base.odometry_frame"
        for first, second in combinations(poses, 2):
            apart = abs(poses[first].position - poses[second].position)
            if apart < first.base.radius + second.base.radius:
                yield (
                    f"{first.name} and {second.name} seem to stand on one spot ({apart:.2f} m "
                    "apart). If odometry starts at zero, set base.odometry_frame: start and give "
                    "each robot its x and y"
                )


def _inputs(robot: Robot) -> Iterator[_Input]:
    base = robot.base
    for topic in base.pose_topics:
        qos = LATCHED if topic.latched else NEWEST_ONLY
        yield _Input(f"base.{topic.setting}", robot.topic(topic.name), topic.message_type, qos)
    if base.scan_topic:
        yield _Input("base.scan_topic", robot.topic(base.scan_topic), "sensor_msgs/msg/LaserScan")


def _qos_mismatch(pairs: Sequence[tuple[QoSProfile, QoSProfile]]) -> str:
    """Return why one of these pairs of a publisher and a subscription cannot talk, if so."""
    for publisher, subscription in pairs:
        verdict, reason = qos_check_compatible(_explicit(publisher), _explicit(subscription))
        if verdict == QoSCompatibility.ERROR:
            return str(reason).removeprefix("ERROR: ").split(";")[0]
    return ""


def _explicit(qos: QoSProfile) -> QoSProfile:
    """Spell out "no limit" as the graph does. rclpy would take it to be laxer than infinity."""
    qos = copy(qos)
    for limit in ("deadline", "liveliness_lease_duration"):
        if not getattr(qos, limit).nanoseconds:
            setattr(qos, limit, Infinite)
    return qos
