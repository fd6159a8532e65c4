"""Odometry as a series of relative motions, with jumps removed and a second of history."""

from collections import deque

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario

_MEMORY = 1.0  # s
_LONGEST_SILENCE = 2.0  # s for which a robot can drive on, once its odometry has stopped coming
_NO_MOTION = Pose(np.array(0j), np.array(0.0))


class OdometryBuffer:
    """Turns each robot's odometry into motions, and looks up its pose at the time of a scan."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        rows, self._settings = len(batch), scenario.guard
        self._top_rates = np.array([*map(batch.base_setting, ("max_speed", "max_turn_rate"))])
        self.reading = Pose(np.zeros(rows, complex), np.zeros(rows))
        """The newest odometry, in whatever frame it has."""
        self.read_at: Floats = np.full(rows, np.nan)
        """When that reading arrived, s; NaN if none has."""
        self._turned = np.zeros(rows)
        """The total absolute rotation, rad. An unknown motion counts as half a turn."""
        self._past: deque[tuple[float, Pose, Floats]] = deque(maxlen=int(_MEMORY / scenario.dt) + 2)

    def update(self, now: float, reading: Pose, arrived: Flags) -> tuple[Pose, Floats, Flags]:
        """Store the finite odometry that has `arrived` at `now` (s).

        Return the motion since the previous reading in each robot's frame, the time (s) that it
        took, and which readings have jumped, so that their motion is unknown.
        """
        has_previous = arrived & np.isfinite(self.read_at)
        elapsed = np.where(has_previous, now - self.read_at, 0)
        motion = reading.seen_from(self.reading)
        possible = self._top_rates * (
            np.minimum(elapsed, _LONGEST_SILENCE) + self._settings.latency
        )
        jumped = has_previous & (np.abs(motion) > possible + self._settings.pose_error).any(axis=0)
        unknown = arrived & (jumped | ~has_previous)
        motion = motion.where(arrived & ~unknown, _NO_MOTION)

        self.reading, self.read_at[arrived] = reading.where(arrived, self.reading), now
        self._turned = self._turned + np.abs(motion.heading) + np.pi * unknown
        self._past.append((now, self.reading, self._turned))
        return motion, elapsed, jumped

    def pose_during_scan(self, rows: Ints, middle: Floats, start: Floats) -> tuple[Pose, Floats]:
        """Return each pose at the time `middle` (s), in the robot's present frame.

        Also return its total absolute rotation (rad) since the time `start`.
        """
        times, readings, turned = zip(*self._past, strict=True)
        at_middle, at_start = np.abs(np.subtract.outer([middle, start], times)).argmin(axis=-1)
        past_pose = Pose.stack(readings).at((at_middle, rows))
        rotation = self._turned[rows] - np.array(turned)[at_start, rows]
        return past_pose.seen_from(self.reading.at(rows)), rotation
