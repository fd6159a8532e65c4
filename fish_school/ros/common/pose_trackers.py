"""Tracking robots' poses in the shared frame, for tools that only observe them."""

import cmath
from collections.abc import Mapping, Sequence

import numpy as np
from rclpy.node import Node

from fish_school.common.pose_report import PoseReport
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose
from fish_school.ros.common.localisers import LocaliserListener, listen_to_localiser
from fish_school.ros.common.pose_streams import PoseStream, StampedPose, as_arrays
from fish_school.scenario.robot import Robot
from fish_school.scenario.starts import odometry_origins


class PoseTracker:
    """Transforms one robot's pose stream to the shared frame, by its start pose or `localiser`."""

    def __init__(self, node: Node, robot: Robot, localiser: LocaliserListener | None) -> None:
        self.stream, self._localiser = PoseStream(node, robot), localiser
        self.origin: tuple[complex, float] | None = None
        """The stream's origin (m, rad, shared frame); None until the first correction."""
        if not localiser:
            position, heading = odometry_origins((robot,)).at(0)
            self.origin = complex(position), float(heading)

    def take(self) -> StampedPose | None:
        """Return the newest pose (shared frame) since the last call, or None."""
        if not (reading := self.stream.take()):
            return None
        correction = self._localiser and self._localiser.take(self.stream)
        if correction and not (correction.outdated and self.origin):
            self.origin = correction.position, correction.heading
        if not self.origin:
            return None
        shift, angle = self.origin
        position = shift + cmath.rect(1, angle) * reading.position
        return StampedPose(position, angle + reading.heading, reading.stamp)


class PoseTrackers:
    """Tracks several robots, and returns their poses as arrays."""

    def __init__(self, node: Node, robots: Sequence[Robot]) -> None:
        self.each = {
            robot.name: PoseTracker(
                node, robot, robot.base.pose_correction and listen_to_localiser(node, robot, False)
            )
            for robot in robots
        }
        self._with_origin = {robot.name for robot in robots if robot.base.stream_in_odom_frame}
        self.stamps: Floats = np.zeros(len(robots))
        """The stamps (s) of the poses that `take` last returned."""
        self.taken: list[StampedPose | None] = []
        """The same poses as a list, with None for a robot that sent none."""

    def follow(self, reports: Mapping[str, PoseReport]) -> None:
        """Adopt the odometry origin that each robot gives in its pose report."""
        for name, report in reports.items():
            if name in self._with_origin and report.origin:
                self.each[name].origin = report.origin

    def take(self) -> tuple[Pose, Flags]:
        """Return the newest poses, and which of them came since the last call."""
        self.taken = [tracker.take() for tracker in self.each.values()]
        poses, arrived, self.stamps = as_arrays(self.taken)
        return poses, arrived
