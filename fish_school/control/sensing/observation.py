"""The input to one control step."""

from typing import NamedTuple

from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import Pose


class Observation(NamedTuple):
    """Each robot's own pose, and the ages of its data. Ages count from arrival, in s."""

    pose: Pose
    """The robot's last accepted pose, in the shared frame."""
    uncertainty: Floats
    """The bound on the position's error, m."""
    local_uncertainty: Floats
    """The bound (m) relative to the latest scan, which excludes drift."""
    heading_error: Floats
    """The bound on the heading's error, rad."""
    fault: Ints
    """The State in which the pose estimator holds the robot, or NO_HOLD."""
    pose_age: Floats
    """The age of every robot's pose, shaped (rows, robots in a school); infinite if none came."""
    scan_age: Floats
    """The age of the scan; zero for a robot without a lidar."""
    data_age: Floats
    """The age of the robot's own pose or scan, whichever is older; at most `guard.pose_timeout`."""
