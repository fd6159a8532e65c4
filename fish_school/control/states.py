"""Why a robot is, or is not, moving."""

from enum import IntEnum


class State(IntEnum):
    """What the controller made of its last step. From ARRIVED on, the robot is held still."""

    SCHOOLING = 0
    AVOIDING = 1
    BLOCKED = 2
    ARRIVED = 3
    WAITING = 4
    STOPPED = 5
    OUTSIDE_ARENA = 6
    SCAN_STALE = 7
    POSE_STALE = 8
    POSE_JUMPED = 9
    POSE_NOT_FINITE = 10
