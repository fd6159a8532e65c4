"""Why a robot is, or is not, moving. docs/safety.md explains each state to users."""

from enum import IntEnum

NO_HOLD = -1
"""In an array of the States that hold robots, a robot that nothing holds."""


class State(IntEnum):
    """The outcome of a robot's last control step. Arrays hold the states' values."""

    # The robot is allowed to move, and the planner says how it is getting on.
    SCHOOLING = 0
    AVOIDING = 1
    BLOCKED = 2
    ARRIVED = 3
    NO_PROGRESS = 4
    # Holds: the robot must stand still, whatever the planner wants.
    WAITING = 5
    STOPPED = 6
    # Holds that point at a fault in the robot's own pose or scan.
    OUTSIDE_ARENA = 7
    SCAN_STALE = 8
    SCAN_FAULTY = 9
    POSE_STALE = 10
    NOT_MOVING = 11
    MOVED_OTHERWISE = 12
    POSE_JUMPED = 13
    ODOMETRY_RESET = 14
    ODOMETRY_NOT_ZERO = 15
    POSE_NOT_FINITE = 16

    @property
    def label(self) -> str:
        """The name by which users know it. To them, a reset is one kind of jump."""
        return (State.POSE_JUMPED if self is State.ODOMETRY_RESET else self).name.lower()

    @property
    def needs_operator(self) -> bool:
        """Whether the robot is likely to stay held until somebody sees to it."""
        return self is State.OUTSIDE_ARENA or State.NOT_MOVING <= self <= State.ODOMETRY_NOT_ZERO

    @property
    def is_fault(self) -> bool:
        """Whether the robot is held because of its own pose or scan."""
        return self >= State.OUTSIDE_ARENA
