"""What one control step starts from."""

from typing import NamedTuple

from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import Pose


class Observation(NamedTuple):
    """Each robot's own pose, and the age of all that it knows. Ages count from arrival, in s."""

    pose: Pose
    """The robot's last believed pose, in the shared frame."""
    uncertainty: Floats
    """How wrong that position may be, m."""
    local_uncertainty: Floats
    """The same relative to what its lidar has just seen, which drift does not add to."""
    heading_error: Floats
    """How wrong that heading may be, rad."""
    fault: Ints
    """The State in which its pose estimator holds it, or NO_HOLD."""
    pose_age: Floats
    """Of every pose that it knows, shaped (rows, robots in a school); infinite if none came."""
    scan_age: Floats
    """Of its scan; zero for a robot without a lidar."""
    data_age: Floats
    """Of its own pose or its scan, whichever is older, and at most `guard.pose_timeout`."""
