"""Checking a scan's frame against the mounting that the scenario gives."""

import math
from collections.abc import Iterator

from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.ros.common.transforms import TransformListener, in_plane
from fish_school.scenario.robot import Robot

_TOLERANCE, _TOLERANCE_DEG = 0.02, 2.0  # m, deg


class MountCheck:
    """Compares `base.lidar_x` and `base.lidar_yaw_deg` with the robot's own description in TF."""

    def __init__(self, node: Node, robot: Robot, slack: float = 1) -> None:
        """Allow `slack` times the usual differences."""
        self._base = robot.base
        self._max_shift, self._max_turn = slack * _TOLERANCE, slack * _TOLERANCE_DEG
        self._transforms = TransformListener(node, robot.school_prefix, robot)
        self._base_frames = tuple(
            f"{prefix}{frame}"
            for prefix in (f"{robot.name}/", "")
            for frame in ("base_link", "base_footprint")
        )

    def problems(self, scan: LaserScan) -> Iterator[str]:
        """Yield how the scan's frame is mounted otherwise. If TF does not say, yield nothing."""
        self._transforms.listen()
        if not (mount := self._transforms.lookup(self._base_frames, scan.header.frame_id)):
            return
        (position, yaw), upside_down = in_plane(mount.matrix), mount.matrix[2, 2] < 0
        if upside_down:
            yield "by TF its lidar is upside down, which is not allowed for. Turn it over"
            return
        base, degrees = self._base, math.degrees(math.remainder(yaw, math.tau))
        turned = abs(math.remainder(degrees - base.lidar_yaw_deg, 360))
        if abs(position.real - base.lidar_x) > self._max_shift or turned > self._max_turn:
            yield (
                f"by TF its lidar is mounted otherwise. Set base.lidar_x: {position.real:.3f} and "
                f"base.lidar_yaw_deg: {degrees:.0f}"
            )
        if abs(position.imag) > self._max_shift:
            yield (
                f"by TF its lidar is {abs(position.imag):.2f} m to one side of the robot's middle, "
                "which is not allowed for. Mount it in the middle"
            )

    def close(self) -> None:
        """Stop listening to TF."""
        self._transforms.close()
