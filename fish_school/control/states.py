"""Why a robot is, or is not, moving."""

from enum import IntEnum


class State(IntEnum):
    """What the controller made of its last step. From WAITING on, the robot is held still."""

    SCHOOLING = 0
    AVOIDING = 1
    BLOCKED = 2
    WAITING = 3
    STOPPED = 4
    OUTSIDE_ARENA = 5
    SCAN_STALE = 6
    POSE_STALE = 7
    POSE_JUMPED = 8
    POSE_NOT_FINITE = 9
