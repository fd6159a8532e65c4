"""Noticing a pose source that has lost its robot, and goes on repeating the last pose."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose


class FreezeDetector:
    """The node treats a frozen pose as one that did not arrive, so the pose soon goes stale."""

    def __init__(self, batch: RobotBatch) -> None:
        may_freeze = np.array([robot.base.source.may_freeze for robot in batch.robots])
        self._may_freeze: Flags = may_freeze[batch.own_index]
        self._told_to_move = np.zeros(len(batch), bool)
        """Whether each robot was commanded to move since its own pose last changed."""

    def note_sent(self, command: Command) -> None:
        """Take a command that has gone to the bases."""
        self._told_to_move |= (command.speed != 0) | (command.turn_rate != 0)

    def frozen(self, new: Pose, arrived: Flags, last: Pose) -> Flags:
        """Return which robots were told to move, and still get exactly their `last` pose."""
        changed = arrived & ((new.position != last.position) | (new.heading != last.heading))
        self._told_to_move[changed] = False
        return self._may_freeze & self._told_to_move
