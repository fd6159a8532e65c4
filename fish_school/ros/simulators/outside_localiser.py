"""Pairing a robot's true pose with its wheel odometry, which Gazebo samples at other moments."""

import math
from collections import deque

from fish_school.ros.common.pose_streams import StampedPose


class OutsideLocaliser:
    """An ideal localiser for one robot: derives map -> odom from ground truth and odometry."""

    def __init__(self) -> None:
        self._truths: deque[StampedPose] = deque(maxlen=4)
        self._reading: StampedPose | None = None
        self.origin = complex(math.nan), 0.0
        """Where the odometry reads zero (m and rad, shared frame); NaN until that is known."""

    def update(self, truth: StampedPose | None, reading: StampedPose | None) -> None:
        """Update `origin` from a new true pose and a new odometry reading; either may be None."""
        if truth:
            self._truths.append(truth)
        last, self._reading = self._reading, reading or self._reading
        if not (last and reading and last.stamp < reading.stamp):
            return
        for each in self._truths:
            if last.stamp <= each.stamp <= reading.stamp:
                then = _interpolated(last, reading, each.stamp)
                self.origin = then.origin_for(each.position, each.heading)


def _interpolated(first: StampedPose, second: StampedPose, stamp: float) -> StampedPose:
    share = (stamp - first.stamp) / (second.stamp - first.stamp)
    position = first.position + share * (second.position - first.position)
    heading = first.heading + share * math.remainder(second.heading - first.heading, math.tau)
    return StampedPose(position, heading, stamp)
