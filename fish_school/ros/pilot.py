"""One robot's controller, wired to its topics."""

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.control.controller import Controller
from fish_school.control.fleet import Fleet
from fish_school.control.states import State
from fish_school.geometry import Flags, Pose
from fish_school.ros.mailbox import Mailbox
from fish_school.ros.trackers import track
from fish_school.rules.rule import Rule
from fish_school.scenario.model import Scenario


class Pilot:
    """Reads poses and scans once a control period, and says what the base should do."""

    def __init__(self, node: Node, scenario: Scenario, name: str) -> None:
        self._scenario = scenario
        self._names = np.array(scenario.names)
        self._fleet = Fleet(scenario, [scenario.names.index(name)])
        self.robot = self._fleet.robots[self._fleet.own[0]]
        self._controller = Controller(scenario, self._fleet)
        self._trackers = [track(node, robot) for robot in self._fleet.robots]
        scan_topic = self.robot.base.scan_topic
        self._scans = Mailbox(node, LaserScan, self.robot.topic(scan_topic)) if scan_topic else None
        self._time: float | None = None
        self._told_to_move = False
        """Since the robot's own pose last changed."""

    def step(self, now: float, stopped: bool) -> tuple[float, float]:
        """Return the speed (m/s) and the turn rate (rad/s) to send at `now` (s)."""
        if self._time is not None and now < self._time:  # the simulator was reset
            rule = self._controller.rule
            self._controller, self._time = Controller(self._scenario, self._fleet), None
            self.follow(rule)
        self._read(now)
        self._time = now
        command = self._controller.step(now, stopped)
        self._told_to_move |= bool(np.any(command))
        return command.speed[0], command.turn_rate[0]

    def follow(self, rule: Rule) -> None:
        """Steer by this rule from the next cycle on."""
        self._controller.rule = rule

    def forgive_jumps(self) -> None:
        """Believe again the robots whose poses have jumped."""
        self._controller.peers.forgive_jumps()

    def drop(self, name: str) -> None:
        """Stop waiting for a peer until it is heard again. One that is being heard stays."""
        self._controller.peers.dropped |= (self._names == name) & self._silent()

    def peers(self) -> tuple[str, str, str]:
        """Return the names of the peers that are heard, silent and dropped."""
        silent, dropped = self._silent(), self._controller.peers.dropped
        heard = self._fleet.is_peer & ~silent
        return self._list(heard), self._list(silent & ~dropped), self._list(dropped)

    @property
    def state(self) -> State:
        """The outcome of the last step."""
        return State(self._controller.state[0])

    @property
    def reason(self) -> str:
        """Why the robot is in that state, and what to do about it."""
        robot, base, state = self.robot, self.robot.base, self.state
        source = robot.topic(base.tracking_topic)
        if base.pose_source == "amcl":
            source += f" with {robot.topic(base.locating_topic)}"
        frozen = ", or it has frozen" if base.pose_source == "mocap" else ""
        if state is State.WAITING:
            awaited = self._controller.awaited
            if jumped := self._list(awaited & self._controller.peers.jumped):
                return f"the pose of {jumped} jumped; mend it, then `fish-school start`"
            return (
                f"no believable pose from {self._list(awaited)}, which could be "
                "near; `fish-school drop NAME` goes on without a robot"
            )
        return {
            State.AVOIDING: "something is in the way that the rule wants",
            State.BLOCKED: "no room in any direction, given guard.pose_error and guard.latency",
            State.OUTSIDE_ARENA: "its pose lies outside world.arena",
            State.SCAN_STALE: f"no fresh scan on {robot.topic(base.scan_topic or '')}",
            State.POSE_STALE: f"no fresh pose on {source}{frozen}",
            State.POSE_JUMPED: f"the pose on {source} jumped; mend it, then `fish-school start`",
            State.POSE_NOT_FINITE: f"the pose on {source} is not finite",
        }.get(state, "")

    def _read(self, now: float) -> None:
        count = len(self._trackers)
        poses, arrived = Pose(np.zeros(count, complex), np.zeros(count)), np.zeros(count, bool)
        for index, tracker in enumerate(self._trackers):
            if fix := tracker.take():
                poses.position[index], poses.heading[index], _ = fix
                arrived[index] = True
        self._distrust_frozen_mocap(poses, arrived)
        scan = self._scans and self._scans.take()
        # All this came after the last look, which is the safe time to date it from.
        if self._time is None:
            return
        self._controller.peers.hear(now, poses, arrived, since=self._time)
        if scan and len(scan.ranges) and np.isfinite(scan.angle_min + scan.angle_increment):
            angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
            ranges, limits = np.array([scan.ranges], float), (scan.range_min, scan.range_max)
            if limits[0] < limits[1]:
                self._controller.scans.see(self._time, np.array([0]), angles, ranges, limits)

    def _distrust_frozen_mocap(self, poses: Pose, arrived: Flags) -> None:
        """Ignore a pose that stays the same under a driving robot: the cameras have lost it."""
        own = self._fleet.own[0]
        if self.robot.base.pose_source == "mocap" and arrived[own]:
            self._told_to_move &= poses.at(own) == self._controller.peers.poses.at((0, own))
            arrived[own] = not self._told_to_move

    def _silent(self) -> Flags:
        return np.asarray(self._controller.peers.silent(self._time or 0.0) & self._fleet.is_peer)

    def _list(self, chosen: Flags) -> str:
        return " ".join(self._names[chosen[0]])
