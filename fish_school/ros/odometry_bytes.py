"""Reading a pose straight from a serialized Odometry.

Building the message in Python, covariances and all, costs several times as much, and a
controller does it for every peer in every period.
"""

from struct import Struct

from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message

from fish_school.ros.messages import heading_of, read_pose, seconds

_PLAIN_LITTLE_ENDIAN = b"\x00\x01"
_HEADER, _LENGTH, _POSE = Struct("<iII"), Struct("<I"), Struct("<2d8x4d")


def read_odometry(data: bytes) -> tuple[complex, float, float]:
    """Return the position (m), the heading (rad) and the stamp (s)."""
    if not data.startswith(_PLAIN_LITTLE_ENDIAN):
        message = deserialize_message(data, Odometry)
        return *read_pose(message.pose.pose), seconds(message.header.stamp)
    # CDR aligns each number to its size, counting from the end of its 4-byte prefix.
    sec, nanosec, frame_length = _HEADER.unpack_from(data, 4)
    at = (_HEADER.size + frame_length + 3) // 4 * 4
    at = (at + 4 + _LENGTH.unpack_from(data, 4 + at)[0] + 7) // 8 * 8
    x, y, *quaternion = _POSE.unpack_from(data, 4 + at)
    return complex(x, y), heading_of(*quaternion), sec + nanosec / 1e9
