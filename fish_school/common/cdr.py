"""Reading a pose straight from a serialized ROS 2 message, with no ROS installed.

Building the message in Python, covariances and all, costs several times as much. A controller
does this for every peer in every period, and the analysis for every message of a bag.
"""

from struct import Struct

from fish_school.maths.geometry import heading_of

ODOMETRY = "nav_msgs/msg/Odometry"
POSE_STAMPED = "geometry_msgs/msg/PoseStamped"
POSE_WITH_COVARIANCE_STAMPED = "geometry_msgs/msg/PoseWithCovarianceStamped"
POSE_TYPES = (ODOMETRY, POSE_STAMPED, POSE_WITH_COVARIANCE_STAMPED)

# Keyed by the encapsulation header's first two bytes: plain CDR, big- or little-endian.
_LAYOUTS = {
    prefix: (Struct(f"{order}iII"), Struct(f"{order}I"), Struct(f"{order}7d"))
    for prefix, order in [(b"\x00\x00", ">"), (b"\x00\x01", "<")]
}


def is_plain(data: bytes) -> bool:
    """Return whether a message is in plain CDR, the only encapsulation that is decoded here."""
    return data[:2] in _LAYOUTS


def decode_pose(data: bytes, kind: str = ODOMETRY) -> tuple[complex, float, float]:
    """Return the position (m), the heading (rad) and the stamp (s) of one of POSE_TYPES."""
    (x, y, _, qx, qy, qz, qw), stamp = _pose_and_stamp(data, kind)
    return complex(x, y), heading_of(qx, qy, qz, qw), stamp


def decode_height(data: bytes, kind: str) -> float:
    """Return the z (m) of one of POSE_TYPES."""
    return _pose_and_stamp(data, kind)[0][2]


def _pose_and_stamp(data: bytes, kind: str) -> tuple[tuple[float, ...], float]:
    header, length, pose = _LAYOUTS[data[:2]]
    # Each number is aligned to its size, counting from the end of the 4-byte prefix.
    sec, nanosec, frame_length = header.unpack_from(data, 4)
    at = header.size + frame_length
    if kind == ODOMETRY:  # which also names a child frame
        at = (at + 3) // 4 * 4
        at += 4 + length.unpack_from(data, 4 + at)[0]
    return pose.unpack_from(data, 4 + (at + 7) // 8 * 8), sec + nanosec / 1e9


def decode_stamp(data: bytes) -> float:
    """Return the stamp (s) of any message that begins with a header."""
    sec, nanosec, _ = _LAYOUTS[data[:2]][0].unpack_from(data, 4)
    return sec + nanosec / 1e9


def decode_frame(data: bytes) -> str:
    """Return the frame_id of any message that begins with a header."""
    *_, length = _LAYOUTS[data[:2]][0].unpack_from(data, 4)
    return data[16 : 16 + length - 1].decode(errors="replace")


def decode_string(data: bytes) -> str:
    """Return the text of a std_msgs/String."""
    (length,) = _LAYOUTS[data[:2]][1].unpack_from(data, 4)
    return data[8 : 8 + length - 1].decode(errors="replace")
