"""Bounding the error that odometry has added to a pose since the pose was last known.

This is the prediction step of the pose filter, with no measurement to follow it.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.localisation.pose_filter import SIGMAS, OdometryNoise, PoseFilter
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario

_PERIOD = 0.25  # s between updates; the bound includes what may be added meanwhile
_STANDING = 0.001  # m in one period, below which a robot counts as standing
_DRIVING_SHARE = {"quark": 0.7, "smooth": 1.0}  # of the time spent driving, on an open floor
_LONGEST_RANGE = 100.0  # m


class Drift:
    """Propagates each robot's pose error along its odometry. Poses are in the shared frame."""

    def __init__(self, batch: RobotBatch, heading_error: float) -> None:
        """`heading_error` (rad) is the error of a known heading: at the start, or corrected."""
        self._heading_error = heading_error
        noise, has_gyro = OdometryNoise.of(batch), batch.base_flag("has_gyro")
        self._gyro_bias = np.maximum(noise.gyro_bias, 1e-9)
        # The settings give the steady errors as bounds, and the heading has only one source.
        noise = noise._replace(
            veer=noise.veer * ~has_gyro / SIGMAS,
            scale=noise.scale / SIGMAS,
            gyro_bias=noise.gyro_bias * has_gyro / SIGMAS,
            heading_walk=noise.heading_walk * ~has_gyro,
        )
        self._filter = PoseFilter(batch.base_setting("wheel_separation"), noise)
        self._longest_step = batch.top_speed * _PERIOD
        self._pose, self._updated_at = batch.starts.at(batch.own_cells), -np.inf
        self.bounds: tuple[Floats, Floats]
        """The bounds on each position's error (m) and on each heading's (rad)."""
        self.reset(np.ones(len(batch), bool), self._pose)

    @property
    def covariance(self) -> Floats:
        """The covariance of each robot's filter, shaped (rows, STATES, STATES)."""
        return self._filter.covariance

    def is_due(self, now: float) -> bool:
        """Return whether an update is due at `now` (s)."""
        return now - self._updated_at >= _PERIOD - 1e-9

    def update(self, now: float, pose: Pose) -> None:
        """Add the drift of the motion to `pose`, the dead-reckoned poses at `now` (s)."""
        elapsed = now - self._updated_at if np.isfinite(self._updated_at) else 0.0
        motion, self._pose, self._updated_at = pose.seen_from(self._pose), pose, now
        self._add_measured(motion, elapsed)

    def add(self, motion: Pose, elapsed: Floats) -> None:
        """Add the drift of a motion, in each robot's frame, that took `elapsed` seconds."""
        self._filter.move(motion, elapsed)
        self._read_filter()

    def reset(
        self,
        rows: Flags,
        pose: Pose,
        position_error: Floats | float = 0.0,
        heading_error: Floats | float = 0.0,
    ) -> None:
        """Reset the drift of `rows` at a known `pose`, with these extra errors (m and rad)."""
        self._pose = pose.where(rows, self._pose)
        self._filter.place(rows, pose.at(rows))
        self._filter.set_errors(rows, position_error, heading_error + self._heading_error)
        self._read_filter()

    def restore(
        self, rows: Flags, saved_pose: Pose, covariance: Floats, pose: Pose, age: float
    ) -> None:
        """Resume at `pose`, from the `saved_pose` and `covariance` of `age` seconds ago."""
        self.reset(rows, saved_pose)
        self._filter.covariance[rows] = covariance
        shift, turn = pose.seen_from(saved_pose)
        self._pose = pose.where(rows, self._pose)
        motion = Pose(np.where(rows, shift, 0), np.where(rows, turn, 0))
        self._add_measured(motion, np.where(rows, age, 0.0))

    def _add_measured(self, motion: Pose, elapsed: Floats | float) -> None:
        # Gyro bias adds no more error to a standing robot than its heading has changed.
        at_most = np.minimum(np.abs(motion.heading) / self._gyro_bias, elapsed)
        self.add(motion, np.where(np.abs(motion.position) < _STANDING, at_most, elapsed))

    def _read_filter(self) -> None:
        position, heading = self._filter.bounds
        self.bounds = position + heading * self._longest_step, heading


def odometry_range(scenario: Scenario, member: int) -> float:
    """Return how far (m) robot `member` drives straight before its drift is too large.

    That is on uncorrected odometry, until `guard.max_uncertainty` is exceeded.
    """
    drift = Drift(RobotBatch(scenario, [member]), np.radians(scenario.guard.heading_error_deg))
    step, driven = 0.1, 0.0
    mean_speed = scenario.motion.speed * _DRIVING_SHARE[scenario.motion.mode]
    while drift.bounds[0][0] <= scenario.guard.max_uncertainty and driven < _LONGEST_RANGE:
        drift.add(Pose(np.array([step], complex), np.zeros(1)), np.array([step / mean_speed]))
        driven += step
    return driven
