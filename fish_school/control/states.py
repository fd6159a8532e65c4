"""Why a robot is, or is not, moving. docs/safety.md explains each state to users."""

from enum import IntEnum


class State(IntEnum):
    """The outcome of a robot's last control step. Arrays hold the states' values."""

    # The robot is allowed to move, and the planner says how it is getting on.
    SCHOOLING = 0
    AVOIDING = 1
    BLOCKED = 2
    ARRIVED = 3
    # Holds: the robot must stand still, whatever the planner wants.
    WAITING = 4
    STOPPED = 5
    # Holds that point at a fault in the robot's own pose or scan.
    OUTSIDE_ARENA = 6
    SCAN_STALE = 7
    POSE_STALE = 8
    POSE_JUMPED = 9
    POSE_NOT_FINITE = 10

    @property
    def is_fault(self) -> bool:
        """Whether the robot is held because of its own pose or scan."""
        return self >= State.OUTSIDE_ARENA
