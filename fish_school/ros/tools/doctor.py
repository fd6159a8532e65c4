"""Checking a live ROS graph against a scenario."""

import math
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from statistics import median
from typing import Any

import numpy as np
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from fish_school.common.discovery import DISCOVERY_TIME
from fish_school.common.pose_report import PoseReport
from fish_school.common.settings import SettingError
from fish_school.control.school.safety_settings import difference, safety_settings
from fish_school.maths.geometry import Pose
from fish_school.ros.common.choices import describe_choices
from fish_school.ros.common.graph import is_placed_by_simulator, scan_topic_to_try
from fish_school.ros.common.lidar_mount import MountCheck
from fish_school.ros.common.localisers import TfListener
from fish_school.ros.common.messages import TF_MESSAGE, seconds
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.pose_streams import ReportListener, StampedPose
from fish_school.ros.common.pose_trackers import PoseTracker, PoseTrackers
from fish_school.ros.common.start_problems import (
    INVENTED_START,
    odometry_not_zero,
    relies_on_start_pose,
)
from fish_school.ros.common.topics import CLOCK_TOPIC, QUEUED, TF_TOPIC
from fish_school.ros.tools.console import OperatorConsole, SettingsListener
from fish_school.ros.tools.lidar_checks import FitCheck
from fish_school.ros.tools.network_load import load_note
from fish_school.ros.tools.topic_checks import (
    InputCheck,
    command_notes,
    command_problems,
    command_type,
)
from fish_school.scenario.bases import USUAL_SCAN_TOPIC
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot
from fish_school.scenario.starts import place_robots

_SAMPLING_TIME = 3.0  # s
_MAX_SKEW = 0.25  # s; half the age at which diff_drive_controller drops a command
_SAME_CLOCK = 2.0  # s by which stamps may differ from the /clock that they follow
_MAX_START_ERROR, _MAX_START_ERROR_DEG = 0.2, 20  # m and deg; more than placing by eye explains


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


class Doctor:
    """Samples the topics for a few seconds, then reports each fault with its remedy."""

    def __init__(self, console: OperatorConsole, scenario: Scenario) -> None:
        self._console, self._node, self._scenario = console, console.node, scenario
        self._settings = SettingsListener(self._node, scenario.prefix)
        # First receive the controllers' statuses, which list their remapped topics.
        console.listen(DISCOVERY_TIME)
        self._robots = [self._as_detected(robot) for robot in place_robots(scenario)]
        self._clock_topic = self._find_clock()
        self._clock = _Stream(PolledSubscription(self._node, Clock, self._clock_topic))
        self._trackers = PoseTrackers(self._node, self._robots)
        self._poses = dict(
            zip(self._robots, map(_Stream, self._trackers.each.values()), strict=True)
        )
        self._inputs = {robot: InputCheck(self._node, robot) for robot in self._robots}
        self._listener = ReportListener(self._node, scenario.prefix, scenario.names)
        self._reports: dict[str, PoseReport] = {}
        self._scans = {
            robot: _Stream(
                PolledSubscription(self._node, LaserScan, robot.topic(robot.base.scan_topic))
            )
            for robot in self._robots
            if robot.base.scan_topic
        }
        self._mounts = {robot: MountCheck(self._node, robot) for robot in self._scans}
        self._fits: dict[Robot, FitCheck] = {}
        self._corrected = {
            robot: _Stream(
                PoseTracker(self._node, robot, TfListener(self._node, robot, scenario.count == 1))
            )
            for robot in self._robots
            if robot.base.pose_source == "tf"
        }
        shared_tf = {TF_TOPIC, scenario.prefix + TF_TOPIC} if self._corrected else set()
        self._shared_tf = [
            PolledSubscription(self._node, TF_MESSAGE, topic, QUEUED, decode=bytes)
            for topic in shared_tf
        ]
        self._tf_sizes: list[int] = []

    def examine(self) -> list[str]:
        """Return one line for each problem."""
        self._listen()
        problems = []
        for robot in self._robots:
            found = [
                *(list(self._inputs[robot].problems()) or self._check_streams(robot)),
                *command_problems(self._node, self._as_remapped(robot)),
                *self._check_clock(robot),
                *self._check_lidar(robot),
                *(list(self._check_controller(robot)) or self._check_start(robot)),
            ]
            problems += [f"{robot.name}: {problem}" for problem in found]
        return [*problems, *self._check_settings(), *self._check_positions()]

    def notes(self) -> Iterator[str]:
        """After `examine`, yield notes: findings that only somebody on site can judge."""
        for robot in self._robots:
            found = [*self._describe(robot), *self._compare_with_start(robot)]
            found += command_notes(self._node, robot)
            yield from (f"{robot.name}: {note}" for note in found)
        for robot, stream in self._scans.items():
            if not stream.arrivals:
                continue
            scan = stream.arrivals[-1][1]
            if not self._mounts[robot].mount(scan):
                yield (
                    f"{robot.name}: its lidar's mounting was not checked: TF has no transform "
                    f"from {scan.header.frame_id!r} to base_link. Is robot_state_publisher running?"
                )
            ranges = np.array(scan.ranges)
            if not (np.isfinite(ranges) & (ranges > 0)).any():
                yield f"{robot.name}: its lidar sees nothing at all. Is it covered, or stalled?"
        yield from (f"{robot.name}: {fit.note}" for robot, fit in self._fits.items() if fit.note)
        if len(self._robots) > 1 and not is_placed_by_simulator(self._node, self._robots[0]):
            shared_tf = sum(self._tf_sizes) / _SAMPLING_TIME, len(self._tf_sizes) / _SAMPLING_TIME
            yield load_note({robot: each.rate for robot, each in self._poses.items()}, shared_tf)
        if os.environ.get("ROS_DISCOVERY_SERVER") and not all(
            each.arrivals for each in self._poses.values()
        ):
            yield "ROS_DISCOVERY_SERVER is set: it must list a server that knows each robot"

    def _as_detected(self, robot: Robot) -> Robot:
        """Return a robot with the lidar and the pose source that its controller would choose."""
        base, status, topic = robot.base, self._console.statuses.get(robot.name), None
        if scan := scan_topic_to_try(robot):
            is_there = bool(self._node.count_publishers(status.topic(scan) if status else scan))
            if status and status.state != "unready":  # its controller has chosen
                is_there = bool(status.scan_topic)
            topic = base.scan_topic or (USUAL_SCAN_TOPIC if is_there else None)
        if topic and self._scenario.would_match_scans(base, self._is_simulated(robot)):
            base = replace(base, pose_source="lidar")
        return self._as_remapped(replace(robot, base=replace(base, scan_topic=topic)))

    def _is_simulated(self, robot: Robot) -> bool:
        has_clock = self._node.count_publishers(self._find_clock())
        return bool(has_clock) and is_placed_by_simulator(self._node, robot)

    def _describe(self, robot: Robot) -> Iterator[str]:
        if self._poses[robot].arrivals:
            kind, has_lidar = command_type(self._node, robot).__name__, robot in self._scans
            simulated = self._is_simulated(robot)
            yield describe_choices(self._scenario, robot, kind, has_lidar, simulated)

    def _check_settings(self) -> Iterator[str]:
        ours = safety_settings(self._scenario)
        for name, theirs in self._settings.heard(self._scenario.names).items():
            if problem := difference(name, theirs, "this scenario", ours):
                yield f"{problem}. Give the controllers and the doctor the same file and changes"

    def _as_remapped(self, robot: Robot) -> Robot:
        """Return a robot with the topics that its controller really uses."""
        base, status = robot.base, self._console.statuses.get(robot.name)
        topics = {"cmd_vel_topic": base.cmd_vel_topic, "scan_topic": base.scan_topic}
        topics |= {each.setting: each.name for each in base.pose_topics}
        changes: dict[str, Any] = {
            key: status.topic(robot.topic(name)) for key, name in topics.items() if status and name
        }
        try:
            return replace(robot, base=replace(base, **changes))
        except SettingError:  # ROS allows a few names that a scenario does not
            return robot

    def _find_clock(self) -> str:
        """Return the clock that the controllers follow, or else the one that they could."""
        for name in self._scenario.names:
            if (status := self._console.statuses.get(name)) and status.use_sim_time == "true":
                return status.topic(CLOCK_TOPIC)
        own = self._scenario.prefix + CLOCK_TOPIC
        return own if self._node.count_publishers(own) else CLOCK_TOPIC

    def _listen(self) -> None:
        streams = [self._clock, *self._poses.values(), *self._scans.values()]
        streams += self._corrected.values()
        end = time.monotonic() + _SAMPLING_TIME
        while time.monotonic() < end:
            self._console.listen(0.005)
            self._reports |= self._listener.take()
            self._trackers.follow(self._reports)
            for stream in streams:
                stream.poll()
            self._tf_sizes += [
                len(data) for each in self._shared_tf for data in iter(each.take, None)
            ]

    def _check_streams(self, robot: Robot) -> Iterator[str]:
        poses, timeout = self._poses[robot], self._scenario.guard.pose_timeout
        streams = {robot.base.pose_stream.name: poses}
        if robot.base.scan_topic:
            streams[robot.base.scan_topic] = self._scans[robot]
        for topic, stream in streams.items():
            if (rate := stream.rate / self._real_time_factor(robot)) * timeout < 2:
                yield (
                    f"low rate: {robot.topic(topic)} gives usable data at {rate:.1f} Hz "
                    f"and needs {2 / timeout:.1f} Hz. Publish faster, or raise guard.pose_timeout"
                )
        if robot in self._corrected and poses.arrivals and not self._corrected[robot].arrivals:
            yield (
                f"no transform from map or world to its odometry's frame, on "
                f"{robot.topic('tf')} or, with {robot.name}/ before the frame, on /tf. "
                "Start its localiser"
            )

    def _real_time_factor(self, robot: Robot) -> float:
        """Return the seconds that pass on a robot's controller's clock in one wall-clock second."""
        status, ticks = self._console.statuses.get(robot.name), self._clock.arrivals
        if not (status and status.use_sim_time == "true" and len(ticks) > 1):
            return 1.0
        (began, first), (ended, last) = ticks[0], ticks[-1]
        passed = seconds(last.clock) - seconds(first.clock)
        return passed / (ended - began) if passed > 0 else 1.0

    def _check_lidar(self, robot: Robot) -> Iterator[str]:
        if robot not in self._scans or not self._scans[robot].arrivals:
            return
        scan = self._scans[robot].arrivals[-1][1]
        yield from self._mounts[robot].problems(scan)
        # A robot that is under way checks itself, and its scans may be smeared.
        status = self._console.statuses.get(robot.name)
        if robot.base.matches_scans and (not status or status.held):
            start = complex(robot.x, robot.y), math.radians(robot.heading_deg)
            position, heading, *_ = self._newest_pose(robot) or start
            pose = Pose(np.array(position), np.array(heading))
            if np.isfinite(pose).all():
                fit = self._fits[robot] = FitCheck(self._scenario, robot, pose, scan)
                yield from filter(None, [fit.problem])

    def _newest_pose(self, robot: Robot) -> StampedPose | None:
        """Return a robot's newest pose in the shared frame, or None if it is unknown."""
        report = self._reports.get(robot.name)
        stream = self._corrected.get(robot, self._poses[robot])
        if robot.base.matches_scans and not (report and report.origin):
            return None
        return stream.arrivals[-1][1] if stream.arrivals else None

    def _check_clock(self, robot: Robot) -> Iterator[str]:
        poses, ticks = self._poses[robot].arrivals, self._clock.arrivals
        status = self._console.statuses.get(robot.name)
        if status and status.use_sim_time == "true" and not ticks:
            yield (
                f"use_sim_time is true, but nothing ticks on {self._clock_topic}. Launch physical "
                "robots with sim:=none and use_sim_time:=false"
            )
        if not poses:
            return
        skew = median(stamped.stamp - arrival for arrival, stamped in poses)
        if abs(skew) <= _MAX_SKEW:
            return
        if not ticks or abs(poses[-1][1].stamp - seconds(ticks[-1][1].clock)) > _SAME_CLOCK:
            yield (
                f"clock skew: its stamps are {skew:+.2f} s from this computer's clock. "
                "Synchronise them with chrony; a base may drop commands sent with base.stamped"
            )
        elif status and status.use_sim_time == "false":
            yield (
                "its poses are stamped by a simulator's /clock, but its controller runs on the "
                "wall clock. Launch it with use_sim_time:=true"
            )

    def _check_controller(self, robot: Robot) -> Iterator[str]:
        status = self._console.statuses.get(robot.name)
        if status and status.faulty and status.state != "no_clock":
            yield f"its controller reports {status}"

    def _check_start(self, robot: Robot) -> Iterator[str]:
        """Check the start pose as a controller would, in case none is running yet."""
        invented = isinstance(self._scenario.robots, int) and not is_placed_by_simulator(
            self._node, robot
        )
        if invented and relies_on_start_pose(self._scenario, robot):
            yield INVENTED_START
        heard = any(robot.name in s.peers_heard.split() for s in self._console.statuses.values())
        if robot.base.dead_reckons and robot.name not in self._reports and not heard:
            position, heading, _ = self._trackers.each[robot.name].stream.reading
            guard = self._scenario.guard
            if abs(position) > guard.pose_error or abs(heading) > guard.heading_tolerance:
                problem = odometry_not_zero(robot, position, heading)
                yield f"{problem}. Its controller must be running"

    def _compare_with_start(self, robot: Robot) -> Iterator[str]:
        """Yield a note if an absolute pose source puts an unstarted robot off its start pose."""
        status, pose = self._console.statuses.get(robot.name), self._newest_pose(robot)
        started = status and (status.state != "stopped" or status.last_order)
        if isinstance(self._scenario.robots, int) or robot.base.dead_reckons:
            return
        if started or not pose or not np.isfinite(pose[:2]).all():
            return
        position, heading, _ = pose
        off = abs(position - complex(robot.x, robot.y))
        turned = abs(math.remainder(math.degrees(heading) - robot.heading_deg, 360))
        if off > _MAX_START_ERROR or turned > _MAX_START_ERROR_DEG:
            yield (
                f"its pose is {off:.2f} m and {turned:.0f} deg from its start pose. If it is "
                "on its start mark, its pose is wrong: check the frame, and that its rigid body "
                "or initial pose is its own and points forward"
            )

    def _check_positions(self) -> Iterator[str]:
        poses = {robot: pose for robot in self._robots if (pose := self._newest_pose(robot))}
        floor = self._scenario.world.floor
        for robot, stamped in poses.items():
            if not np.isfinite(stamped[:2]).all():
                yield f"{robot.name}: its pose is not finite. Restart its pose source"
            elif floor.is_beyond_arena(np.array(stamped.position)):
                yield f"{robot.name}: seems to be outside world.arena. Check base.odometry_frame"
            elif floor.is_outside(np.array(stamped.position)):
                yield (
                    f"{robot.name}: seems to be in a wall of world.map, or in unknown space. "
                    "Check that its start pose, or its pose source, is in the map's frame"
                )
        for first, second in combinations(poses, 2):
            apart = abs(poses[first].position - poses[second].position)
            if apart < first.base.radius + second.base.radius:
                yield (
                    f"{first.name} and {second.name} seem to stand on one spot ({apart:.2f} m "
                    "apart). If odometry starts at zero, set base.odometry_frame: start and give "
                    "each robot its x and y"
                )
