"""A controller's subscriptions to poses, and the origin of each robot's odometry."""

import cmath
import math
from functools import partial

import numpy as np
from rclpy.node import Node

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose
from fish_school.ros.common.own_trackers import make_own_tracker
from fish_school.ros.common.pose_trackers import (
    OriginTracker,
    PoseTracker,
    PoseTrackers,
    StampedPose,
    make_tracker,
)
from fish_school.scenario.model import Robot


class PoseInputs:
    """Hears every robot as its peers do, and each row's own robot otherwise if need be."""

    def __init__(self, node: Node, batch: RobotBatch, onboard: bool) -> None:
        """With `onboard`, a robot hears itself without the simulated link's faults."""
        robots = [batch.robots[index] for index in batch.own_index]
        reported = [each for each in batch.robots if each.base.reports_pose and each not in robots]

        def make_peers_tracker(node: Node, robot: Robot) -> PoseTracker:
            return OriginTracker(robot) if robot in reported else make_tracker(node, robot)

        self._batch, self._as_peers = batch, PoseTrackers(node, batch.robots, make_peers_tracker)
        self._as_own, self._own_index = self._as_peers, batch.own_index
        if onboard or batch.base_flag("corrected_on_board").any():
            robots = [each.with_onboard_stream() if onboard else each for each in robots]
            shared = {} if onboard else self._as_peers.odometries
            make = partial(make_own_tracker, is_alone=len(batch.robots) == 1, shared=shared)
            self._as_own, self._own_index = PoseTrackers(node, robots, make), np.arange(len(batch))
        self.dead_reckoners = {each.name for each in batch.robots if each.base.dead_reckons}
        self.odometries = dict(self._as_peers.odometries)
        """By name, the trackers whose origin is wherever their robot says."""
        for name in self.dead_reckoners & self._as_own.odometries.keys():
            self.odometries[name] = self._as_own.odometries[name]  # it is the truer one
        self.ever_heard: Flags = np.array([each in reported for each in batch.robots])
        """The robots of which a pose has come. One that reports it cannot before the first step."""

    def take(self) -> tuple[Pose, Flags, Floats]:
        """Return the newest poses and which have come, as a peer table takes them.

        Also return the stamps (s) of the rows' own.
        """
        poses, arrived = self._as_peers.take()
        self.ever_heard |= arrived
        index, is_peer, own_arrived = self._own_index, self._batch.is_peer, arrived
        if self._as_own is not self._as_peers:
            own, own_arrived = self._as_own.take()
            poses = poses.where(is_peer, own.at((index, None)))
        arrived = np.where(is_peer, arrived, own_arrived[index, None])
        return poses, arrived, self._as_own.stamps[index]

    def discard(self) -> None:
        """Only note whose poses have come."""
        self.ever_heard |= self._as_peers.take()[1]

    def reading(self, name: str) -> StampedPose | None:
        """Return the newest odometry of one of `odometries` as it came, if it is finite."""
        reading = self.odometries[name].reading if name in self.odometries else None
        finite = reading and cmath.isfinite(reading.position) and math.isfinite(reading.heading)
        return reading if finite else None

    def own_origins(self) -> Pose:
        """Return the origin that each row's own tracker has for its odometry, or else zero."""
        trackers = (self._as_own.each[index] for index in self._own_index)
        origins = [
            each.origin if isinstance(each, OriginTracker) else (0j, 0.0) for each in trackers
        ]
        position, heading = zip(*origins, strict=True)
        return Pose(np.array(position), np.array(heading))

    def move_origin(self, name: str, position: complex, heading: float) -> None:
        """Say where (m and rad, shared frame) one of `odometries` reads zero."""
        for tracker in (self._as_peers.odometries[name], self.odometries[name]):
            tracker.move_origin(position, heading)
