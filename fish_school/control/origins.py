"""Odometry origins: where odometry reads zero in the shared frame (REP 105's map to odom)."""

from typing import Any

import numpy as np

from fish_school.maths.geometry import Pose, direction


class Origins:
    """An array of map-to-odom transforms, of any shape."""

    def __init__(self, origins: Pose) -> None:
        self.pose = Pose(np.array(origins.position, complex), np.array(origins.heading, float))
        self._rotation = direction(self.pose.heading)

    def move(self, index: Any, origins: Pose) -> None:
        """Replace the transforms at an index."""
        self.pose.position[index], self.pose.heading[index] = origins
        self._rotation[index] = direction(origins.heading)

    def apply(self, odometry: Pose) -> Pose:
        """Transform odometry readings into the shared frame. Headings are not wrapped."""
        position, heading = self.pose
        return Pose(position + self._rotation * odometry.position, heading + odometry.heading)


def origin_for(odometry: Pose, pose: Pose) -> Pose:
    """Return the origin that transforms the reading `odometry` to `pose` (shared frame)."""
    return pose.compose(odometry.inverse())
