"""The controller of one robot, or of several that share a process, wired to its topics."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.control.batch import Fleet
from fish_school.control.command import Command
from fish_school.control.controller import Controller
from fish_school.control.states import State
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose
from fish_school.ros.common.polling import Mailbox
from fish_school.ros.common.pose_trackers import Trackers
from fish_school.rules.rule import Rule
from fish_school.scenario.model import Robot, Scenario


def _onboard(robot: Robot) -> Robot:
    """Return the robot as the simulator node shows it to itself, without the link's faults."""
    key = "pose_topic" if robot.base.pose_source == "mocap" else "odom_topic"
    changes: dict[str, Any] = {key: f"{robot.base.tracking_topic}/onboard"}
    return replace(robot, base=replace(robot.base, **changes))


class Pilot:
    """Reads poses and scans once a control period, and says what each base should do."""

    def __init__(self, node: Node, scenario: Scenario, names: Sequence[str], onboard: bool) -> None:
        self._scenario = scenario
        self._names = np.array(scenario.names)
        self._fleet = Fleet(scenario, [scenario.names.index(name) for name in names])
        self.robots = [self._fleet.robots[place] for place in self._fleet.own]
        """One for each row."""
        self._controller = Controller(scenario, self._fleet)
        self._trackers = Trackers(node, self._fleet.robots)
        self._onboard = Trackers(node, [*map(_onboard, self.robots)]) if onboard else None
        self._scans = {
            row: Mailbox(node, LaserScan, robot.topic(robot.base.scan_topic))
            for row, robot in enumerate(self.robots)
            if robot.base.scan_topic
        }
        self._time: float | None = None
        self._on_mocap = self._fleet.base("pose_source") == "mocap"
        self._told_to_move = np.zeros(len(names), bool)
        """Since the robot's own pose last changed."""

    def step(self, now: float, stopped: Flags) -> Command:
        """Return the commands to send at `now` (s)."""
        if self._time is not None and now < self._time:  # the simulator was reset
            rule = self._controller.intent.rule
            self._controller, self._time = Controller(self._scenario, self._fleet), None
            self.follow(rule)
        # What is read now came after the last look, which is the safe time to date it from.
        self._read_poses(now, since=self._time)
        self._read_scans(since=self._time)
        self._time = now
        command = self._controller.step(now, stopped)
        self._told_to_move |= (command.speed != 0) | (command.turn_rate != 0)
        return command

    def follow(self, rule: Rule) -> None:
        """Steer by this rule from the next cycle on."""
        self._controller.intent.rule = rule

    def send_to(self, goal: complex) -> None:
        """Replace the route by one goal, in m in the shared frame."""
        self._controller.intent.mission.send([goal])

    def forgive_jumps(self) -> None:
        """Believe again the robots whose poses have jumped."""
        self._controller.peers.forgive_jumps()

    def drop(self, name: str) -> None:
        """Stop waiting for a peer until it is heard again. One that is being heard stays."""
        self._controller.peers.dropped |= (self._names == name) & self._silent()

    def peers(self) -> list[tuple[str, str, str, str]]:
        """Return the names of each robot's peers that are heard, silent, dropped and heeded."""
        silent, dropped = self._silent(), self._controller.peers.dropped
        heard, heeded = self._fleet.is_peer & ~silent, self._controller.intent.heeding
        kinds = (heard, silent & ~dropped, dropped, heeded)
        return list(zip(*(map(self._list, kind) for kind in kinds), strict=True))

    def state(self, row: int) -> State:
        """Return the outcome of a robot's last step."""
        return State(self._controller.state[row])

    def reason(self, row: int) -> str:
        """Return why a robot is in its state, and what to do about it."""
        robot, state = self.robots[row], self.state(row)
        if state is State.SCHOOLING:
            return ""
        if state is State.WAITING:
            awaited = self._controller.awaited[row]
            if jumped := self._list(awaited & self._controller.peers.jumped[row]):
                return f"the pose of {jumped} jumped; mend it, then `fish-school start`"
            return (
                f"no believable pose from {self._list(awaited)}, which could be near; "
                "`fish-school drop NAME` goes on without a robot"
            )
        source = robot.topic(robot.base.tracking_topic)
        if robot.base.pose_source == "amcl":
            source += f" with {robot.topic(robot.base.locating_topic)}"
        frozen = ", or it has frozen" if self._on_mocap[row] else ""
        return {
            State.AVOIDING: "something is in the way that the rule wants",
            State.BLOCKED: "no room in any direction, given guard.pose_error and guard.latency",
            State.OUTSIDE_ARENA: "its pose lies outside world.arena",
            State.SCAN_STALE: f"no fresh scan on {robot.topic(robot.base.scan_topic or '')}",
            State.POSE_STALE: f"no fresh pose on {source}{frozen}",
            State.POSE_JUMPED: f"the pose on {source} jumped; mend it, then `fish-school start`",
            State.POSE_NOT_FINITE: f"the pose on {source} is not finite",
        }.get(state, "")

    def _read_poses(self, now: float, since: float | None) -> None:
        heard, arrived = self._trackers.take()
        places = self._fleet.own
        own, own_arrived = (
            self._onboard.take() if self._onboard else (heard.at(places), arrived[places])
        )
        if since is None:
            return
        # Motion capture may repeat the last pose of a body that it has lost.
        last = self._controller.peers.poses.at(self._fleet.own_cells)
        unchanged = (own.position == last.position) & (own.heading == last.heading)
        self._told_to_move &= ~own_arrived | unchanged
        own_arrived &= ~(self._on_mocap & self._told_to_move)

        is_peer = self._fleet.is_peer
        poses = heard.where(is_peer, Pose(own.position[:, None], own.heading[:, None]))
        self._controller.peers.hear(
            now, poses, np.where(is_peer, arrived, own_arrived[:, None]), since
        )

    def _read_scans(self, since: float | None) -> None:
        for row, mailbox in self._scans.items():
            scan = mailbox.take()
            if not scan or since is None or not len(scan.ranges):
                continue
            angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
            ranges, limits = np.array([scan.ranges], float), (scan.range_min, scan.range_max)
            if np.isfinite(angles[-1]) and limits[0] < limits[1]:
                self._controller.scans.see(since, np.array([row]), angles, ranges, limits)

    def _silent(self) -> Flags:
        return np.asarray(self._controller.peers.silent(self._time or 0.0) & self._fleet.is_peer)

    def _list(self, chosen: Flags) -> str:
        return " ".join(self._names[chosen].tolist())
