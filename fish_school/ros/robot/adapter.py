"""Joining the controller, which knows no ROS, to the topics of poses and scans."""

from collections.abc import Collection, Sequence
from itertools import compress
from threading import Thread
from typing import NamedTuple

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.control.batch import RobotBatch
from fish_school.control.behaviour.formation.keeper import prepare
from fish_school.control.command import Command
from fish_school.control.controller import Controller
from fish_school.control.safety.orders import point_as_text
from fish_school.control.states import NO_HOLD, State
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import read_scan
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.robot.pose_exchange import PoseExchange
from fish_school.ros.robot.reasons import names_of, own_reason, waiting_reason
from fish_school.scenario.model import Scenario
from fish_school.scenario.world import MAX_COORDINATE


class PeerNames(NamedTuple):
    """What one robot makes of its peers. Each is a list of names, separated by spaces."""

    heard: str
    silent: str
    dropped: str
    heeded: str
    sending: str
    """The robots whose poses arrive, believed or not. This includes the robot itself."""


class ControllerAdapter:
    """Reads poses and scans once in each control period, and says what each base should do.

    It has a row for each of `names`: one on a robot, or several that share a process.
    """

    def __init__(self, node: Node, scenario: Scenario, names: Sequence[str], onboard: bool) -> None:
        self._scenario = self._as_started = scenario
        self.shape = scenario.formation.name
        """The formation that was last ordered, as `NAME [SPACING]`."""
        self._new_shape: tuple[Scenario, Thread] | None = None
        self.resets = 0
        """How often the simulator has gone back to its start."""
        self._names = scenario.names
        self._batch = RobotBatch(scenario, [scenario.names.index(name) for name in names])
        self.robots = [self._batch.robots[index] for index in self._batch.own_index]
        """One for each row."""
        self._counts_from_start = self._batch.base_flag("counts_from_start")
        self._controller = Controller(scenario, self._batch)
        self._poses = PoseExchange(node, scenario, self._batch, onboard)
        self._scans = {
            row: PolledSubscription(node, LaserScan, robot.topic(robot.base.scan_topic))
            for row, robot in enumerate(self.robots)
            if robot.base.scan_topic
        }
        self._stepped_at: float | None = None

    def step(self, now: float, stopped: bool, unready: Flags) -> Command:
        """Return the commands to send at `now` (s)."""
        if self._stepped_at is not None and now < self._stepped_at:  # the simulator was reset
            self._start_afresh()
        # What is read now came after the last step, which is the safe time to date it from.
        # At the first step nothing can be dated, so what was waiting is thrown away.
        self._read_scans(now, since=self._stepped_at)
        self._poses.read(now, self._stepped_at, self._controller.peers)
        self._stepped_at = now
        if self._new_shape and not self._new_shape[1].is_alive():
            self._controller.planner.set_formation(self._new_shape[0])
            self._new_shape = None
        return self._controller.step(now, stopped, unready)

    def note_zero_sent(self) -> None:
        """Say that the bases were given zero, in place of the last step's command."""
        self._controller.note_zero_sent(self._now)

    def report_poses(self, step_time: float) -> None:
        """Tell the peers, if that is due, what a step that began `step_time` s ago has believed."""
        self._poses.report(self._now, self._controller.peers, step_time)

    def save_places(self, running: bool, ended: bool = False) -> None:
        """Keep each robot's place for a controller that is restarted."""
        self._poses.save_places(self._controller.peers, running, ended)

    def forget_saved_places(self) -> None:
        """Take it as certain that this is no restart in mid-run."""
        self._poses.forget_saved_places()

    def awaits_peers(self, row: int) -> bool:
        """Return whether a restarted robot must first hear where its peers last saw it."""
        return bool(self._poses.awaits_peers[row])

    def has_heard_all(self) -> bool:
        """Return whether a pose has come on every topic, even if the clock has not started."""
        if self._stepped_at is None:
            self._poses.inputs.discard()
        return bool(self._poses.inputs.ever_heard.all())

    def running_controllers(self) -> Collection[str]:
        """Return the robots whose controllers have been heard of late."""
        return self._poses.current_reports(self._now).keys()

    def dropped(self) -> list[str]:
        """Return the peers that are not waited for."""
        return names_of(self._names, self._controller.peers.dropped[0]).split()

    def retune(self, scenario: Scenario) -> None:
        """Steer by this scenario's rule and cruise speed from the next cycle on."""
        self._scenario, self._batch.motion = scenario, scenario.motion
        self._controller.planner.rule_follower.rule = scenario.rule

    def goal_as_text(self) -> str:
        """Return the end of the route as `X Y`; empty if there is none."""
        route = self._controller.planner.goals.route
        return point_as_text(route[-1]) if route.size else ""

    def goal_problem(self, goal: complex) -> str:
        """Return why the school cannot be sent to a goal (m, shared frame); empty if it can."""
        peers = self._controller.peers
        # All robots go by all of the school's places, so that they refuse alike.
        located = np.isfinite(peers.age(self._now)[0]) & ~peers.dropped[0]
        return self._scenario.goal_problem(goal, peers.poses.position[0, located].tolist())

    def set_goal(self, goal: complex) -> None:
        """Replace the route by one goal, in m in the shared frame."""
        self._controller.planner.goals.set_route([goal])

    def waypoints_passed(self) -> int:
        """Return how many points of the route the foremost of these robots has behind it."""
        return int(self._controller.planner.goals.waypoints_passed.max())

    def skip_waypoints(self, count: int) -> None:
        """Take it that the school has passed so many points of the route."""
        self._controller.planner.goals.skip_waypoints(count)

    def set_shape(self, shape: str) -> None:
        """Keep the formation `NAME [SPACING]` soon, or raise SettingError."""
        if shape == self.shape:
            return
        # Not as retuned, or robots with different speeds might work out different slots.
        scenario = self._as_started.with_shape(shape)
        # The robot is driving, so its control steps must not wait for this.
        preparing = Thread(target=prepare, args=[scenario], daemon=True)
        preparing.start()
        self.shape, self._new_shape = shape, (scenario, preparing)

    def in_shape(self) -> Flags:
        """Return which rows steer for a slot of the formation that was last ordered."""
        return self._controller.planner.in_shape & (self._new_shape is None)

    def forgive(self) -> None:
        """Take the operator's word that whatever was wrong with a pose or a lidar is mended."""
        self._controller.forgive(self._now)

    def zero(self, name: str) -> None:
        """Take a robot, or all if `name` is empty, to stand on its start pose."""
        refusing = [each.name for each in compress(self.robots, ~self.accepts_zero())]
        names = [each for each in self._names if name in ("", each) and each not in refusing]
        self._poses.zero(self._now, self._controller.peers, names)

    def locate(self, name: str, position: complex, heading: float) -> str:
        """Take one of these robots to stand near a pose (m, rad), or return why not."""
        row = [robot.name for robot in self.robots].index(name)
        if not self.robots[row].base.matches_scans:
            return "its base.pose_source is not lidar"
        if not np.abs([position, heading]).max() <= MAX_COORDINATE:
            return "a pose must be three finite numbers, as in `locate tb1 2 -1.5 90`"
        if self._scenario.world.known_floor.is_outside(np.array(position)):
            return "that lies in a wall, or off the known floor"
        if not self.accepts_zero()[row]:
            return "it is under way, and its pose is sound; `fish-school stop` first"
        self._poses.locate(self._controller.peers, row, Pose(np.array(position), np.array(heading)))
        return ""

    def accepts_zero(self) -> Flags:
        """Return false for the rows that are under way with a pose that they need not doubt."""
        peers = self._controller.peers
        accepts = peers.own.accepts_zero | ~self._counts_from_start
        if peers.localiser.is_needed:  # only to save work
            accepts |= peers.localiser.hold != NO_HOLD
        return accepts

    def drop(self, name: str) -> None:
        """Stop waiting for a peer until it is heard again. One that is being heard stays."""
        if name in self._names:
            self._controller.peers.drop(self._now, self._names.index(name))

    def peer_names(self) -> list[PeerNames]:
        """Return what each row makes of its peers."""
        peers = self._controller.peers
        silent = peers.silent(self._now)
        heeded = self._controller.planner.rule_follower.heeded
        heard = self._batch.is_peer & ~silent
        tables = (
            heard,
            silent & ~peers.dropped,
            peers.dropped,
            heeded,
            peers.is_arriving(self._now),
        )
        return [
            PeerNames(*(names_of(self._names, chosen) for chosen in row))
            for row in zip(*tables, strict=True)
        ]

    def state(self, row: int) -> State:
        """Return the outcome of a robot's last step."""
        return State(self._controller.state[row])

    def reason(self, row: int) -> str:
        """Return why a robot is in its state, and what to do about it."""
        robot, state = self.robots[row], self.state(row)
        if state in (State.SCHOOLING, State.ARRIVED):
            formation = self._controller.planner.formation
            has_no_room = formation and not formation.pilot.in_shape[row]
            return "the formation has no room here" if has_no_room else ""
        if state is State.WAITING:
            return waiting_reason(self._controller, row, self._names, self._now)
        return own_reason(self._controller, row, robot, self._poses.inputs.reading(robot.name))

    @property
    def _now(self) -> float:
        return self._stepped_at or 0.0

    def _start_afresh(self) -> None:
        self._controller, self._stepped_at = Controller(self._scenario, self._batch), None
        self.shape, self._new_shape = self._scenario.formation.name, None
        self.resets += 1
        self._controller.peers.own.allow_for_late_commands()
        self._poses.start_afresh(self._controller.peers)

    def _read_scans(self, now: float, since: float | None) -> None:
        for row, subscription in self._scans.items():
            message = subscription.take()
            if since is None or self._poses.unplaced[row]:
                continue
            if message and (scan := read_scan(message)):
                self._controller.hear_scans(now, np.array([row]), scan, since)
