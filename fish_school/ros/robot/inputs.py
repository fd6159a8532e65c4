"""A controller's subscriptions to poses, corrections, pose reports and scans."""

from collections.abc import Sequence

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.control.batch import RobotBatch
from fish_school.control.school.agent import Inputs
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose
from fish_school.ros.common.graph import scan_topic_to_try
from fish_school.ros.common.localisers import listen_to_localiser
from fish_school.ros.common.messages import read_scan
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.pose_streams import PoseStream, ReportListener, as_arrays
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot


class InputTopics:
    """Polls the topics that a control step reads, and bundles them as the agent's `Inputs`."""

    def __init__(self, node: Node, scenario: Scenario, batch: RobotBatch, onboard: bool) -> None:
        """With `onboard`, a robot reads its own pose without the simulated link's faults."""
        self._batch, own = batch, batch.own_index.tolist()
        robots: Sequence[Robot] = [batch.robots[index] for index in own]
        self._streams = [
            PoseStream(node, robot) if index in own or not robot.base.reports_pose else None
            for index, robot in enumerate(batch.robots)
        ]
        self._onboard = [PoseStream(node, each.with_onboard_stream()) for each in robots if onboard]
        best_streams = dict(enumerate(self._streams)) | dict(zip(own, self._onboard, strict=False))
        self._localisers = {
            index: (stream, listen_to_localiser(node, robot, scenario.count == 1))
            for index, robot in enumerate(batch.robots)
            if (stream := best_streams[index])
            and (robot.base.has_outside_localiser if index in own else robot.base.pose_correction)
        }
        self._in_shared_frame = [
            best_streams[index]
            for index in own
            if not batch.robots[index].base.stream_in_odom_frame
        ]
        # Robots that share a process must receive each other's reports too.
        reporters = [name for name in scenario.names if len(own) > 1 or name != robots[0].name]
        self._reports = ReportListener(node, scenario.prefix, reporters)
        self._scans = {
            row: PolledSubscription(node, LaserScan, topic)
            for row, robot in enumerate(robots)
            if (topic := scan_topic_to_try(robot))
        }
        self._ever_received: Flags = np.array([not stream for stream in self._streams])
        self._use_sim_time = node.get_parameter("use_sim_time").value
        # A simulator that waits to start publishes poses at time zero, past its faulty link.
        # The last may still be queued at the first step, so that step ignores it.
        self._ignored_stamp = 0.0 if self._use_sim_time else None
        self._max_earliness = max(scenario.guard.latency / 2, scenario.dt)
        self._was_early: Flags = np.zeros(len(batch), bool)

    @property
    def shared_frames(self) -> set[str]:
        """The frames of the robots' own streams that the scenario declares to be the shared one."""
        return {stream.frame.lstrip("/") for stream in self._in_shared_frame if stream}

    def has_received_all(self, may_discard: bool) -> bool:
        """Return whether every pose topic has delivered a message.

        Before the first step nothing else polls them: `may_discard` polls and drops the messages.
        """
        if may_discard:
            self._ever_received |= _take(self._streams)[1]
        return bool(self._ever_received.all())

    def take(self, now: float, lidars: Flags) -> Inputs:
        """Return the inputs received by `now` (s), with scans for the rows flagged in `lidars`."""
        batch, last = self._batch, {i: each.reading for i, (each, _) in self._localisers.items()}
        poses, arrived, stamps = _take(self._streams, self._ignored_stamp)
        self._ignored_stamp = None
        self._ever_received |= arrived
        stamps = stamps[batch.own_index]
        if self._onboard:
            own, own_arrived, stamps = _take(self._onboard)
            poses = poses.where(batch.is_peer, own.at((slice(None), None)))
            arrived = np.where(batch.is_peer, arrived, own_arrived[:, None])
        if self._use_sim_time:
            # If this step was delayed, a free-running simulator's poses can be far ahead of `now`,
            # and the robot would seem to outrun its commands. Skip one; the clock then catches up.
            self._was_early = (stamps > now + self._max_earliness) & ~self._was_early
            arrived = arrived & (batch.is_peer | ~self._was_early[:, None])
        corrections = {
            index: correction
            for index, (stream, localiser) in self._localisers.items()
            if stream.reading is not last[index] and (correction := localiser.take(stream))
        }
        scans = {
            row: scan
            for row, subscription in self._scans.items()
            if lidars[row] and (message := subscription.take()) and (scan := read_scan(message))
        }
        return Inputs(poses, arrived, stamps, self._reports.take(now), scans, corrections)


def _take(
    streams: Sequence[PoseStream | None], ignored_stamp: float | None = None
) -> tuple[Pose, Flags, Floats]:
    return as_arrays(stream.take(ignored_stamp) if stream else None for stream in streams)
