"""Checking a lidar's mounting in TF against the scenario."""

import math
from collections.abc import Iterator

from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.ros.common.transforms import Transform, TransformListener, in_plane
from fish_school.scenario.robot import Robot

_TOLERANCE, _TOLERANCE_DEG = 0.02, 2.0  # m, deg


class MountCheck:
    """Compares `base.lidar_x` and `base.lidar_yaw_deg` with the robot's own description in TF."""

    def __init__(self, node: Node, robot: Robot, slack: float = 1) -> None:
        """Multiply the position and yaw tolerances by `slack`."""
        self._base = robot.base
        self._max_shift, self._max_turn = slack * _TOLERANCE, slack * _TOLERANCE_DEG
        self._transforms = TransformListener(node, robot.school_prefix, robot)
        self._base_frames = tuple(
            f"{prefix}{frame}"
            for prefix in (f"{robot.name}/", "")
            for frame in ("base_link", "base_footprint")
        )

    def mount(self, scan: LaserScan) -> Transform | None:
        """Return the transform from the scan's frame to the base, if TF has it."""
        self._transforms.listen()
        return self._transforms.lookup(self._base_frames, scan.header.frame_id)

    def problems(self, scan: LaserScan) -> Iterator[str]:
        """Yield each way in which TF contradicts the scenario."""
        if not (mount := self.mount(scan)):
            return
        (position, yaw), upside_down = in_plane(mount.matrix), mount.matrix[2, 2] < 0
        if upside_down:
            yield "TF shows its lidar upside down, which is not supported. Mount it upright"
            return
        base, degrees = self._base, math.degrees(math.remainder(yaw, math.tau))
        turned = abs(math.remainder(degrees - base.lidar_yaw_deg, 360))
        if abs(position.real - base.lidar_x) > self._max_shift or turned > self._max_turn:
            yield (
                "TF and the scenario disagree on its lidar's mounting. "
                f"Set base.lidar_x: {position.real:.3f} and base.lidar_yaw_deg: {degrees:.0f}"
            )
        if abs(position.imag) > self._max_shift:
            yield (
                f"TF shows its lidar {abs(position.imag):.2f} m off the robot's centre line, "
                "which is not supported. Mount it on the centre line"
            )

    def close(self) -> None:
        """Stop listening to TF."""
        self._transforms.close()
