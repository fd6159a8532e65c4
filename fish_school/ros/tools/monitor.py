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
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import Float64
from visualization_msgs.msg import Marker, MarkerArray

from fish_school.analysis.measuring.measures import measure
from fish_school.analysis.measuring.summary import as_line
from fish_school.control.school.orders import point_from_text
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import read_pose
from fish_school.ros.common.node_settings import MonitorSettings
from fish_school.ros.common.parameters import NodeParameters
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.pose_streams import ReportListener
from fish_school.ros.common.pose_trackers import PoseTrackers
from fish_school.ros.common.status import Status, read_statuses
from fish_school.ros.common.topics import GOAL_TOPIC, LATCHED, MAP_TOPIC, STATUS_TOPIC
from fish_school.ros.common.transforms import SHARED_FRAMES
from fish_school.ros.tools.floor_view import RouteView, map_message
from fish_school.ros.tools.markers import floor_markers, robot_markers, slot_markers
from fish_school.ros.tools.slot_view import SlotView
from fish_school.scenario.model import Scenario
from fish_school.scenario.starts import place_robots

_PUBLISHED_MEASURES = ("polarisation_deg", "order", "nnd", "expanse", "groups")
_PERIOD = 0.2  # s
_STATUS_TIMEOUT = 3.0  # s
_TRAIL_POINTS, _TRAIL_STEP = 60, 0.08  # m
_CLEAR_LINE = "\r\x1b[K"


class MonitorNode:
    """Publishes markers and measures, computed from the poses that the robots steer by."""

    finished = False

    def __init__(self, node: Node) -> None:
        self._parameters = NodeParameters(node, MonitorSettings)
        self._status_line = self._parameters.settings.status_line
        scenario, prefix = self._scenario, self._scenario.prefix
        self._robots, self._names = place_robots(scenario), set(scenario.names)
        self._trackers = PoseTrackers(node, self._robots)
        self._pose_reports = ReportListener(node, prefix, scenario.names)
        self._poses = Pose(np.full(scenario.count, np.nan, complex), np.zeros(scenario.count))
        self._trails: list[deque[complex]] = [deque(maxlen=_TRAIL_POINTS) for _ in self._robots]
        self._route = scenario.goal.route if scenario.goal else ()
        self._goals = PolledSubscription(node, PoseStamped, prefix + GOAL_TOPIC)
        self._statuses: dict[str, tuple[float, Status]] = {}
        self._markers = node.create_publisher(MarkerArray, f"{prefix}/fish_school/markers", 1)
        self._measures = {
            name: node.create_publisher(Float64, f"{prefix}/fish_school/{name}", 1)
            for name in _PUBLISHED_MEASURES
        }
        self._floor, self._route_view = scenario.world.floor, RouteView(scenario)
        self._slot_view = SlotView(scenario)
        if self._floor.map:
            # Not on /map, which a map server beside the school may have.
            publisher = node.create_publisher(OccupancyGrid, prefix + MAP_TOPIC, LATCHED)
            publisher.publish(map_message(self._floor.map))
        node.create_subscription(DiagnosticArray, prefix + STATUS_TOPIC, self._on_diagnostics, 100)
        node.executor.call_every(_PERIOD, self._tick)

    @property
    def _scenario(self) -> Scenario:
        return self._parameters.scenario

    def close(self, reason: str) -> None:
        """Leave the terminal clean."""
        if self._status_line:
            print(end=_CLEAR_LINE, file=sys.stderr, flush=True)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in read_statuses(message):
            if status.robot not in self._names:
                continue  # of another school in the same namespace
            _, earlier = self._statuses.get(status.robot, (0.0, None))
            self._statuses[status.robot] = time.monotonic(), status
            goal = point_from_text(status.goal)
            has_changed = not earlier or earlier.goal != status.goal
            if has_changed and goal is not None and self._route[-1:] != (goal,):
                self._route = (goal,)

    def _tick(self) -> None:
        self._listen()
        since = time.monotonic() - _STATUS_TIMEOUT
        statuses = {
            name: status
            for name, (received_at, status) in self._statuses.items()
            if received_at > since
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
            slots = self._slot_view.slots(self._poses, statuses.values())
            markers = [
                Marker(action=Marker.DELETEALL),
                *floor_markers(
                    self._floor,
                    self._route,
                    self._route_view.paths(self._route, self._poses.position[known]),
                ),
                *slot_markers(slots, 0.3 * self._scenario.least_slot_spacing),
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
        # A goal in any other frame shows once the robots report it.
        if (message := self._goals.take()) and message.header.frame_id in ("", *SHARED_FRAMES):
            goal, _ = read_pose(message.pose)
            located = self._poses.position[np.isfinite(self._poses.position)]
            if not self._scenario.goal_problem(goal, located.tolist()):
                self._route = (goal,)
