"""Shows a school: markers for RViz, its measures as topics, and a status line.

Nothing depends on this node.
"""

import shutil
import sys
import time
from collections import Counter, deque

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from std_msgs.msg import Float64
from visualization_msgs.msg import Marker, MarkerArray

from fish_school.analysis.measuring.measures import measure
from fish_school.analysis.measuring.summary import as_line
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import read_goal
from fish_school.ros.common.node_settings import MonitorSettings
from fish_school.ros.common.parameters import read_parameters
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.pose_trackers import PoseTrackers, ReportListener
from fish_school.ros.common.status import Status, read_statuses
from fish_school.ros.common.topics import GOAL_TOPIC, STATUS_TOPIC
from fish_school.ros.tools.markers import floor_markers, robot_markers
from fish_school.scenario.starts import place_robots

_PUBLISHED_MEASURES = ("polarisation_deg", "order", "nnd", "expanse", "groups")
_PERIOD = 0.2  # s
_STATUS_TIMEOUT = 3.0  # s
_TRAIL_POINTS, _TRAIL_STEP = 60, 0.08  # m
_CLEAR_LINE = "\r\x1b[K"


class MonitorNode:
    """Shows the poses that the robots steer by."""

    finished = False

    def __init__(self, node: Node) -> None:
        settings, scenario = read_parameters(node, MonitorSettings)
        self._node, self._scenario, self._status_line = node, scenario, settings.status_line
        self._robots = place_robots(scenario)
        self._trackers = PoseTrackers(node, self._robots)
        self._pose_reports = ReportListener(node, scenario.names)
        self._poses = Pose(np.full(scenario.count, np.nan, complex), np.zeros(scenario.count))
        self._trails: list[deque[complex]] = [deque(maxlen=_TRAIL_POINTS) for _ in self._robots]
        self._route = scenario.goal.route if scenario.goal else ()
        self._goals = PolledSubscription(node, PoseStamped, GOAL_TOPIC)
        self._statuses: dict[str, tuple[float, Status]] = {}
        self._markers = node.create_publisher(MarkerArray, "/fish_school/markers", 1)
        self._measures = {
            name: node.create_publisher(Float64, f"/fish_school/{name}", 1)
            for name in _PUBLISHED_MEASURES
        }
        node.create_subscription(DiagnosticArray, STATUS_TOPIC, self._on_diagnostics, 100)
        node.create_timer(_PERIOD, self._tick)

    def close(self, reason: str) -> None:
        """Leave the terminal clean."""
        if self._status_line:
            print(end=_CLEAR_LINE, file=sys.stderr, flush=True)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        self._statuses |= {each.robot: (time.monotonic(), each) for each in read_statuses(message)}

    def _tick(self) -> None:
        self._listen()
        since = time.monotonic() - _STATUS_TIMEOUT
        statuses = {
            name: status for name, (heard, status) in self._statuses.items() if heard > since
        }
        line = ", ".join(
            f"{n} {state}" for state, n in Counter(s.state for s in statuses.values()).items()
        )
        if (known := np.isfinite(self._poses.position)).any():
            found = measure(self._poses.at(known), self._scenario.rule.attraction_radius)
            for name, publisher in self._measures.items():
                publisher.publish(Float64(data=float(found[name])))
            line = f"{as_line(found)} | {line}"
        if self._status_line:
            width = shutil.get_terminal_size().columns - 1
            print(
                end=_CLEAR_LINE + (line or "waiting for the robots")[:width],
                file=sys.stderr,
                flush=True,
            )
        if self._markers.get_subscription_count():
            robots = robot_markers(
                self._scenario, self._robots, self._poses, self._trails, statuses
            )
            markers = [
                Marker(action=Marker.DELETEALL),
                *floor_markers(self._scenario, self._route),
                *robots,
            ]
            self._markers.publish(MarkerArray(markers=markers))

    def _listen(self) -> None:
        self._trackers.follow(self._pose_reports.take())
        fresh, arrived = self._trackers.take()
        self._poses = fresh.where(
            arrived & np.isfinite(fresh.position + fresh.heading), self._poses
        )
        for trail, at in zip(self._trails, self._poses.position.tolist(), strict=True):
            if np.isfinite(at) and not (trail and abs(at - trail[-1]) < _TRAIL_STEP):
                trail.append(at)
        if (message := self._goals.take()) and (
            goal := read_goal(message, self._scenario.world)
        ) is not None:
            self._route = (goal,)
