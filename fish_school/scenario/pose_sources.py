"""The choices of `base.pose_source`, and the topics that each one uses.

The doctor, the recorder, the bag reader and the simulator all take a source's topics from here.
docs/development.md says how to add one.
"""

from typing import Literal, NamedTuple

from fish_school.common.cdr import ODOMETRY, POSE_STAMPED, POSE_WITH_COVARIANCE_STAMPED

TRUTH_TOPIC = "ground_truth"
"""Where a simulator publishes a robot's true pose, in the robot's namespace."""


class PoseTopic(NamedTuple):
    """A topic that carries poses."""

    setting: Literal["odom_topic", "pose_topic"]
    """The key of `base` that names it."""
    message_type: str
    name: str = ""
    """The topic's name. In POSE_SOURCES, the default for when that key is not set."""
    latched: bool = False
    """Whether it is transient local, so that a late subscriber gets the last message."""


class PoseSource(NamedTuple):
    """The topics from which a robot's pose is worked out."""

    stream: PoseTopic
    """The topic that is published at a steady rate. When it stops, the pose is stale."""
    may_freeze: bool
    """Whether the stream may keep repeating its last pose after losing track of the robot."""
    correction: PoseTopic | None = None
    """A topic of intermittent poses in the shared frame, which correct the stream."""
    corrected_on_board: bool = False
    """Whether the robot's own controller corrects the stream, and reports that to its peers."""

    @property
    def streams_odometry(self) -> bool:
        """Whether the stream is the base's odometry, and not poses from an outside tracker."""
        return self.stream.setting == "odom_topic"

    @property
    def is_odometry_alone(self) -> bool:
        """Whether the pose comes from the base's odometry, with no corrections."""
        return self.streams_odometry and not (self.correction or self.corrected_on_board)


_ODOMETRY = PoseTopic("odom_topic", ODOMETRY)

PoseSourceName = Literal["auto", "odometry", "mocap", "amcl", "lidar", "tf"]
POSE_SOURCES: dict[PoseSourceName, PoseSource] = {
    # Only the robot's controller resolves `auto`. Others use its odometry and its reported origin.
    "auto": PoseSource(stream=_ODOMETRY, may_freeze=False),
    "odometry": PoseSource(stream=_ODOMETRY, may_freeze=False),
    "mocap": PoseSource(
        stream=PoseTopic("pose_topic", POSE_STAMPED, "/vrpn_mocap/{name}/pose"), may_freeze=True
    ),
    "amcl": PoseSource(
        stream=_ODOMETRY,
        may_freeze=False,
        correction=PoseTopic("pose_topic", POSE_WITH_COVARIANCE_STAMPED, "amcl_pose", latched=True),
    ),
    "lidar": PoseSource(stream=_ODOMETRY, may_freeze=False, corrected_on_board=True),
    "tf": PoseSource(stream=_ODOMETRY, may_freeze=False, corrected_on_board=True),
}
