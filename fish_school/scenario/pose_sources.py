"""The ways in which a robot can know where it is: the choices of `base.pose_source`.

The doctor, the recorder, the bag reader and the simulator all take a source's topics from here.
docs/development.md says how to add one.
"""

from typing import Literal, NamedTuple

from fish_school.common.cdr import ODOMETRY, POSE_STAMPED, POSE_WITH_COVARIANCE_STAMPED


class PoseTopic(NamedTuple):
    """A topic that carries poses."""

    setting: Literal["odom_topic", "pose_topic"]
    """The key of `base` that names it."""
    message_type: str
    name: str = ""
    """In the table below, the name to use when that key is not set."""
    latched: bool = False
    """Whether it is transient local, so that a late subscriber gets the last message."""


class PoseSource(NamedTuple):
    """The topics from which a robot's pose is worked out."""

    stream: PoseTopic
    """Comes at a steady rate. When it stops, the pose is stale."""
    correction: PoseTopic | None = None
    """Comes now and then, and says where the robot was in the shared frame."""
    may_freeze: bool = False
    """Whether the stream may go on repeating its last pose when it has lost the robot."""


_ODOMETRY = PoseTopic("odom_topic", ODOMETRY)

PoseSourceName = Literal["odometry", "mocap", "amcl"]
POSE_SOURCES: dict[PoseSourceName, PoseSource] = {
    "odometry": PoseSource(stream=_ODOMETRY),
    "mocap": PoseSource(
        stream=PoseTopic("pose_topic", POSE_STAMPED, "/vrpn_mocap/{name}/pose"), may_freeze=True
    ),
    "amcl": PoseSource(
        stream=_ODOMETRY,
        correction=PoseTopic("pose_topic", POSE_WITH_COVARIANCE_STAMPED, "amcl_pose", latched=True),
    ),
}
