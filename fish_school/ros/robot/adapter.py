"""Joining the controller, which knows no ROS, to the topics of poses and scans."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.control.controller import Controller
from fish_school.control.sensing.freezing import FreezeDetector
from fish_school.control.states import State
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.pose_trackers import PoseTrackers
from fish_school.rules.rule import Rule
from fish_school.scenario.model import Scenario


class PeerNames(NamedTuple):
    """What one robot makes of its peers. Each is a list of names, separated by spaces."""

    heard: str
    silent: str
    dropped: str
    heeded: str


class ControllerAdapter:
    """Reads poses and scans once in each control period, and says what each base should do.

    It has a row for each of `names`: one on a robot, or several that share a process.
    """

    def __init__(self, node: Node, scenario: Scenario, names: Sequence[str], onboard: bool) -> None:
        self._scenario = scenario
        self._names = np.array(scenario.names)
        self._batch = RobotBatch(scenario, [scenario.names.index(name) for name in names])
        self.robots = [self._batch.robots[index] for index in self._batch.own_index]
        """One for each row."""
        self._controller = Controller(scenario, self._batch)
        self._trackers = PoseTrackers(node, self._batch.robots)
        self._onboard = None
        if onboard:
            self._onboard = PoseTrackers(node, [each.with_onboard_stream() for each in self.robots])
        self._scans = {
            row: PolledSubscription(node, LaserScan, robot.topic(robot.base.scan_topic))
            for row, robot in enumerate(self.robots)
            if robot.base.scan_topic
        }
        self._stepped_at: float | None = None
        self._freeze_detector = FreezeDetector(self._batch)

    def step(self, now: float, stopped: Flags) -> Command:
        """Return the commands to send at `now` (s)."""
        if self._stepped_at is not None and now < self._stepped_at:  # the simulator was reset
            self._start_afresh()
        # What is read now came after the last step, which is the safe time to date it from.
        # At the first step nothing can be dated, so what was waiting is thrown away.
        self._read_poses(now, since=self._stepped_at)
        self._read_scans(since=self._stepped_at)
        self._stepped_at = now
        return self._controller.step(now, stopped)

    def note_sent(self, command: Command) -> None:
        """Say that the bases were given this command, so that their poses should now change."""
        self._freeze_detector.note_sent(command)

    def set_rule(self, rule: Rule) -> None:
        """Steer by this rule from the next cycle on."""
        self._controller.planner.rule_follower.rule = rule

    def set_goal(self, goal: complex) -> None:
        """Replace the route by one goal, in m in the shared frame."""
        self._controller.planner.goals.set_route([goal])

    def forgive_jumps(self) -> None:
        """Believe again the robots whose poses have jumped."""
        self._controller.peers.forgive_jumps()

    def drop(self, name: str) -> None:
        """Stop waiting for a peer until it is heard again. One that is being heard stays."""
        if name in self._scenario.names:
            self._controller.peers.drop(self._stepped_at or 0.0, self._scenario.names.index(name))

    def peer_names(self) -> list[PeerNames]:
        """Return what each row makes of its peers."""
        peers = self._controller.peers
        silent = peers.silent(self._stepped_at or 0.0)
        heeded = self._controller.planner.rule_follower.heeded
        tables = (self._batch.is_peer & ~silent, silent & ~peers.dropped, peers.dropped, heeded)
        return [PeerNames(*map(self._names_of, row)) for row in zip(*tables, strict=True)]

    def state(self, row: int) -> State:
        """Return the outcome of a robot's last step."""
        return State(self._controller.state[row])

    def reason(self, row: int) -> str:
        """Return why a robot is in its state, and what to do about it."""
        robot, state = self.robots[row], self.state(row)
        if state is State.SCHOOLING:
            return ""
        if state is State.WAITING:
            awaited = self._controller.holds.awaited[row]
            if jumped := self._names_of(awaited & self._controller.peers.jumped[row]):
                return f"the pose of {jumped} jumped; mend it, then `fish-school start`"
            return (
                f"no believable pose from {self._names_of(awaited)}, which could be near; "
                "`fish-school drop NAME` goes on without a robot"
            )
        source = " with ".join(robot.topic(each.name) for each in robot.base.pose_topics)
        frozen = ", or it has frozen" if robot.base.source.may_freeze else ""
        return {
            State.AVOIDING: "something is in the way that the rule wants",
            State.BLOCKED: "no room in any direction, given guard.pose_error and guard.latency",
            State.OUTSIDE_ARENA: "its pose lies outside world.arena",
            State.SCAN_STALE: f"no fresh scan on {robot.topic(robot.base.scan_topic or '')}",
            State.POSE_STALE: f"no fresh pose on {source}{frozen}",
            State.POSE_JUMPED: f"the pose on {source} jumped; mend it, then `fish-school start`",
            State.POSE_NOT_FINITE: f"the pose on {source} is not finite",
        }.get(state, "")

    def _start_afresh(self) -> None:
        rule = self._controller.planner.rule_follower.rule
        self._controller, self._stepped_at = Controller(self._scenario, self._batch), None
        self.set_rule(rule)

    def _read_poses(self, now: float, since: float | None) -> None:
        heard, arrived = self._trackers.take()
        if self._onboard:
            own, own_arrived = self._onboard.take()
        else:
            own, own_arrived = heard.at(self._batch.own_index), arrived[self._batch.own_index]
        if since is None:
            return
        last = self._controller.peers.poses.at(self._batch.own_cells)
        own_arrived &= ~self._freeze_detector.frozen(own, own_arrived, last)

        is_peer = self._batch.is_peer
        poses = heard.where(is_peer, Pose(own.position[:, None], own.heading[:, None]))
        arrived = np.where(is_peer, arrived, own_arrived[:, None])
        self._controller.peers.update(now, poses, arrived, since)

    def _read_scans(self, since: float | None) -> None:
        for row, subscription in self._scans.items():
            scan = subscription.take()
            if not scan or since is None or not len(scan.ranges):
                continue
            angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
            ranges, limits = np.array([scan.ranges], float), (scan.range_min, scan.range_max)
            if np.isfinite(angles[-1]) and limits[0] < limits[1]:
                self._controller.scans.update(since, np.array([row]), angles, ranges, limits)

    def _names_of(self, chosen: Flags) -> str:
        return " ".join(self._names[chosen].tolist())
