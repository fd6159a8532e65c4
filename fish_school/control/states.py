"""Why a robot is, or is not, moving. docs/troubleshooting.md explains each state to users."""

from enum import IntEnum

NO_HOLD = -1
"""The value, in an array of holds, for a robot that is not held."""


class State(IntEnum):
    """The outcome of a robot's last control step. Arrays hold the states' values."""

    # The robot is allowed to move, and the planner reports its progress.
    SCHOOLING = 0
    AVOIDING = 1
    BLOCKED = 2
    ARRIVED = 3
    NO_PROGRESS = 4
    # Holds: the robot must stand still, whatever the planner wants.
    WAITING = 5
    STOPPED = 6
    # Holds that indicate a fault in the robot's own pose or scan.
    LOCATING = 7
    OUTSIDE_ARENA = 8
    SCAN_STALE = 9
    SCAN_FAULTY = 10
    POSE_STALE = 11
    POSE_UNCERTAIN = 12
    SLIPPING = 13
    LOST = 14
    NOT_MOVING = 15
    MOVED_OTHERWISE = 16
    POSE_JUMPED = 17
    ODOMETRY_RESET = 18
    ODOMETRY_NOT_ZERO = 19
    POSE_NOT_FINITE = 20

    @property
    def label(self) -> str:
        """The name that users see. An odometry reset is shown as a pose jump."""
        return (State.POSE_JUMPED if self is State.ODOMETRY_RESET else self).name.lower()

    @property
    def needs_operator(self) -> bool:
        """Whether the robot is likely to stay held until an operator intervenes."""
        return self is State.OUTSIDE_ARENA or State.POSE_UNCERTAIN <= self < State.POSE_NOT_FINITE

    @property
    def is_fault(self) -> bool:
        """Whether the robot is held because of its own pose or scan."""
        return self >= State.LOCATING
