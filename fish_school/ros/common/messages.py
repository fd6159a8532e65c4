"""Between ROS messages and our numbers."""

import math
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose, PoseStamped, PoseWithCovarianceStamped, Transform
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan

from fish_school.common import cdr
from fish_school.control.sensing.scans import Scan
from fish_school.maths.geometry import heading_of

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it is not among the rclpy wheels
    TFMessage = None

_LONGEST_SWEEP = 0.5  # s; a driver that says more has not measured it

TF_MESSAGE: Any = TFMessage
"""The class of a message on /tf, or None."""

POSE_MESSAGES: dict[str, Any] = {
    cdr.ODOMETRY: Odometry,
    cdr.POSE_STAMPED: PoseStamped,
    cdr.POSE_WITH_COVARIANCE_STAMPED: PoseWithCovarianceStamped,
}
"""The class of each type of message that a pose source may send."""


def read_pose(pose: Pose) -> tuple[complex, float]:
    """Return a position (m) and a heading (rad)."""
    q = pose.orientation
    return complex(pose.position.x, pose.position.y), heading_of(q.x, q.y, q.z, q.w)


def read_transform(transform: Transform) -> tuple[complex, float]:
    """Return the shift (m) and the turn (rad) in the plane."""
    shift, q = transform.translation, transform.rotation
    return complex(shift.x, shift.y), heading_of(q.x, q.y, q.z, q.w)


def read_scan(message: LaserScan) -> Scan | None:
    """Return a scan of one row, or None if the message makes no sense."""
    angles = message.angle_min + message.angle_increment * np.arange(len(message.ranges))
    if not (angles.size and np.isfinite(angles[-1]) and message.range_min < message.range_max):
        return None
    duration = message.scan_time if 0 < message.scan_time < _LONGEST_SWEEP else 0.0
    limits = message.range_min, message.range_max
    return Scan(angles, np.array([message.ranges], float), limits, duration)


def write_pose(pose: Pose, position: Any, heading: Any) -> None:
    """Fill `pose` with a position (m) and a heading (rad)."""
    pose.position.x, pose.position.y = float(position.real), float(position.imag)
    pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)


def stamp(seconds: float) -> Time:
    """Return a time as a message."""
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def seconds(time: Time) -> float:
    """Return a time message as a number."""
    return float(time.sec + time.nanosec / 1e9)
