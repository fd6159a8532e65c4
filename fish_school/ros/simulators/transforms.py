"""A simulated school's TF tree, as REP 105 has it.

world -> map -> NAME/odom -> NAME/base_footprint -> NAME/base_link -> the lidar's frame
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

import numpy as np
from geometry_msgs.msg import TransformStamped
from rclpy.node import Node

from fish_school.gazebo.body import lidar_height
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import TF_MESSAGE, stamp
from fish_school.ros.common.topics import LATCHED, STATIC_TF_TOPIC, TF_TOPIC
from fish_school.scenario.robot import Robot


class TransformPublisher:
    """Publishes the TF tree, up to `top_frame`. Does nothing if tf2_msgs is not installed."""

    def __init__(
        self,
        node: Node,
        robots: Sequence[Robot],
        top_frame: Literal["map", "odom", "none"],
        lidar_frame: Callable[[Robot], str],
    ) -> None:
        self._names, self._from_map = [robot.name for robot in robots], top_frame == "map"
        self._publisher = None
        if not TF_MESSAGE or top_frame == "none":
            return
        prefix = robots[0].school_prefix
        self._publisher = node.create_publisher(TF_MESSAGE, prefix + TF_TOPIC, 100)
        fixed = [_transform("world", "map", 0j, 0.0)]
        fixed += [each for robot in robots for each in _body(robot, lidar_frame(robot))]
        static = node.create_publisher(TF_MESSAGE, prefix + STATIC_TF_TOPIC, LATCHED)
        static.publish(TF_MESSAGE(transforms=fixed))

    @property
    def is_wanted(self) -> bool:
        """Whether /tf has a subscriber."""
        return bool(self._publisher and self._publisher.get_subscription_count())

    def publish(self, time: float | Floats, truth: Pose, wheel_odometry: Pose) -> None:
        """Publish map -> odom, as an ideal localiser would, and odom -> base_footprint.

        `truth` is in the shared frame, and `wheel_odometry` in each robot's odometry frame. `time`
        (s) is one stamp for all robots, or one for each.
        """
        origins, transforms = truth.compose(wheel_odometry.inverse()), []
        times = np.broadcast_to(time, len(self._names))
        for index in np.flatnonzero(np.isfinite(origins.position)):
            odom, base = (f"{self._names[index]}/{frame}" for frame in ("odom", "base_footprint"))
            at = float(times[index])
            if self._from_map:
                transforms.append(_transform("map", odom, *origins.at(index), time=at))
            transforms.append(_transform(odom, base, *wheel_odometry.at(index), time=at))
        if self._publisher and transforms:
            self._publisher.publish(TF_MESSAGE(transforms=transforms))


def _body(robot: Robot, lidar_frame: str) -> Iterator[TransformStamped]:
    base, link = robot.base, f"{robot.name}/base_link"
    yield _transform(f"{robot.name}/base_footprint", link, 0j, 0.0, height=base.wheel_radius)
    if base.scan_topic:
        height, yaw = (
            lidar_height(base) - base.wheel_radius,
            math.radians(base.lidar_yaw_deg),
        )
        yield _transform(link, lidar_frame, complex(base.lidar_x), yaw, height=height)


def _transform(
    parent: str, child: str, position: Any, heading: Any, *, height: float = 0.0, time: float = 0.0
) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, stamp(time)
    shift, turn = message.transform.translation, message.transform.rotation
    shift.x, shift.y, shift.z = float(position.real), float(position.imag), float(height)
    turn.z, turn.w = math.sin(heading / 2), math.cos(heading / 2)
    return message
