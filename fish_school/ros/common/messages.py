"""Converting between ROS messages and the package's poses, scans and times."""

import math
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose, PoseStamped, PoseWithCovarianceStamped, Transform
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan

from fish_school.common import cdr
from fish_school.control.sensing.scans import Scan
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import heading_of

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it is not among the rclpy wheels
    TFMessage = None

_MAX_SCAN_DURATION = 0.5  # s; a longer scan_time is not a real measurement

TF_MESSAGE: Any = TFMessage
"""The TFMessage class, or None if tf2_msgs is not installed."""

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


def matrix_of(pose: Pose | Transform) -> Floats:
    """Return a homogeneous 4 x 4 matrix, whose rotation is NaN if the quaternion is all zeros."""
    is_pose = isinstance(pose, Pose)
    shift, q = (pose.position, pose.orientation) if is_pose else (pose.translation, pose.rotation)
    cross = np.array([[0, -q.z, q.y], [q.z, 0, -q.x], [-q.y, q.x, 0]])
    scale = 2 / (q.w**2 + q.x**2 + q.y**2 + q.z**2 or math.nan)
    matrix = np.eye(4)
    matrix[:3, :3] += scale * (q.w * cross + cross @ cross)
    matrix[:3, 3] = shift.x, shift.y, shift.z
    return matrix


def read_scan(message: LaserScan) -> Scan | None:
    """Return the message as a Scan with one row, or None if its angles or limits are invalid."""
    angles = message.angle_min + message.angle_increment * np.arange(len(message.ranges))
    if not (angles.size and np.isfinite(angles[-1]) and message.range_min < message.range_max):
        return None
    duration = message.scan_time if 0 < message.scan_time < _MAX_SCAN_DURATION else 0.0
    limits = message.range_min, message.range_max
    return Scan(angles, np.array([message.ranges], float), limits, duration)


def write_pose(pose: Pose, position: Any, heading: Any) -> None:
    """Fill `pose` with a position (m) and a heading (rad)."""
    pose.position.x, pose.position.y = float(position.real), float(position.imag)
    pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)


def stamp(seconds: float) -> Time:
    """Return a time (s) as a message."""
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def seconds(time: Time) -> float:
    """Return a time message in seconds."""
    return float(time.sec + time.nanosec / 1e9)
