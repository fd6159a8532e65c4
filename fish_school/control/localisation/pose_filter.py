"""An extended Kalman filter for a pose, and for the systematic errors of its odometry."""

from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose, direction, from_xy, wrap

X, Y, HEADING = 0, 1, 2  # m and rad, in the shared frame
DEPTH = 3  # share of `Surface.depth` by which the real surfaces lie behind the floor plan's
_VEER = 4  # rad that the robot turns unmeasured in each metre, as with unequal wheels
_SCALE = 5  # share by which it goes further than its odometry says
_GYRO_BIAS = 6  # rad that it turns unmeasured in each second, as with a gyro's bias
STATES = 7

# Standard deviations of a pose that was set by eye, to within 20 cm and 10 degrees.
_PLACED_POSITION, _PLACED_HEADING = 0.08, np.radians(4.5)
_DEPTH_DEVIATION = 0.4
_FORGETTING_TIME = 3600.0  # s in which the systematic errors may change by their initial deviation
SIGMAS = 3.5
"""The standard deviations in an error bound. A 2D normal error exceeds it once in 450 at most."""
PLACED_UNCERTAINTY = SIGMAS * _PLACED_POSITION
"""The uncertainty of a position that was set by eye, m."""


class OdometryNoise(NamedTuple):
    """The standard deviations of each robot's odometry errors."""

    veer: Floats
    """The systematic turn that the odometry misses, rad/m."""
    scale: Floats
    """The relative error of the wheels' size."""
    gyro_bias: Floats
    """The gyro's bias, rad/s."""
    wheel_walk: Floats
    """Each wheel's random error after a metre, m."""
    heading_walk: Floats
    """The heading's random error after a metre, rad."""
    time_walk: float
    """The position's and the heading's random error after a second, m and rad."""

    @staticmethod
    def of(batch: RobotBatch) -> "OdometryNoise":
        """Return the noise that each row's base settings give, whatever its heading source."""
        veer, scale, bias, walk = map(
            batch.base_setting, ("wheel_veer", "wheel_tolerance", "gyro_bias", "odometry_error")
        )
        heading_walk = 2**0.5 * walk / batch.base_setting("wheel_separation")
        return OdometryNoise(veer, scale, bias, walk, heading_walk, 0.0)


class PoseFilter:
    """Holds each robot's state and covariance, and does the prediction step.

    matching.py does the measurement update.
    """

    def __init__(self, track: Floats, noise: OdometryNoise, has_map: bool = False) -> None:
        """`track` is each robot's wheel separation, m."""
        self._track = track
        self._initial_mean, deviation = np.zeros(STATES), np.zeros((len(track), STATES))
        self._initial_mean[DEPTH] = 0.5 if has_map else 0.0
        deviation[:, [X, Y, HEADING]] = _PLACED_POSITION, _PLACED_POSITION, _PLACED_HEADING
        deviation[:, DEPTH] = _DEPTH_DEVIATION
        deviation[:, [_VEER, _SCALE, _GYRO_BIAS]] = np.transpose(noise[:3])
        self._initial_covariance = diagonal(deviation**2)
        self._time_growth = self._initial_covariance / _FORGETTING_TIME
        self._time_growth[:, :DEPTH, :DEPTH] = np.eye(DEPTH) * noise.time_walk**2
        by_wheels = np.zeros_like(deviation)
        by_wheels[:, [X, Y]] = noise.wheel_walk[:, None] ** 2 / 2
        by_wheels[:, HEADING] = noise.heading_walk**2
        self._wheel_growth = diagonal(by_wheels)
        self._identity = diagonal(np.ones_like(deviation))
        self.mean: Floats = np.tile(self._initial_mean, (len(track), 1))
        self.covariance: Floats = self._initial_covariance.copy()

    @property
    def pose(self) -> Pose:
        """The mean poses, in the shared frame."""
        return Pose(from_xy(self.mean[:, X], self.mean[:, Y]), wrap(self.mean[:, HEADING]))

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """The error bounds of the position (m) and the heading (rad), at SIGMAS deviations."""
        heading = np.sqrt(self.covariance[:, HEADING, HEADING])
        return SIGMAS * position_deviation(self.covariance), SIGMAS * heading

    def place(self, rows: Ints | Flags, pose: Pose) -> None:
        """Reinitialise `rows` at poses (shared frame) that were set by eye."""
        self.mean[rows], self.covariance[rows] = self._initial_mean, self._initial_covariance[rows]
        self.mean[rows, :DEPTH] = np.stack(
            [pose.position.real, pose.position.imag, pose.heading], -1
        )

    def set_errors(self, rows: Flags, position: Floats | float, heading: Floats | float) -> None:
        """Set the error bounds (m and rad) of poses that have just been placed."""
        for state, bound in [(X, position), (Y, position), (HEADING, heading)]:
            np.copyto(self.covariance[:, state, state], np.square(bound / SIGMAS), where=rows)

    def inflate(self, rows: Flags, covariance: Floats | None = None) -> None:
        """Add pose `covariance` for an unmeasured motion; by default, that of a pose set by eye."""
        covariance = self._initial_covariance if covariance is None else covariance
        self.covariance[rows, :DEPTH, :DEPTH] += covariance[rows, :DEPTH, :DEPTH]

    def move(self, motion: Pose, elapsed: Floats) -> None:
        """Predict from an odometry `motion`, in each robot's frame, that took `elapsed` s."""
        mean, length = self.mean, np.copysign(np.abs(motion.position), motion.position.real)
        unmeasured = mean[:, _VEER] * length + mean[:, _GYRO_BIAS] * elapsed
        ahead = direction(mean[:, HEADING] + unmeasured / 2)
        shift = motion.position * ahead * (1 + mean[:, _SCALE])
        mean[:, X] += shift.real
        mean[:, Y] += shift.imag
        mean[:, HEADING] += motion.heading + unmeasured

        # How the new state depends on the old one.
        jacobian = self._identity.copy()
        jacobian[:, X, HEADING], jacobian[:, Y, HEADING] = -shift.imag, shift.real
        jacobian[:, X, _SCALE], jacobian[:, Y, _SCALE] = shift.real, shift.imag
        jacobian[:, HEADING, _VEER], jacobian[:, HEADING, _GYRO_BIAS] = length, elapsed
        self.covariance = jacobian @ self.covariance @ jacobian.transpose(0, 2, 1)
        self.covariance += self._time_growth * elapsed[:, None, None]

        # Each wheel's error is a random walk over the distance that it rolls.
        rolled = np.maximum(np.abs(length), np.abs(motion.heading) * self._track / 2)
        self.covariance += self._wheel_growth * rolled[:, None, None]


def diagonal(values: Floats) -> Floats:
    """Return a diagonal matrix for each row."""
    return values[..., None] * np.eye(values.shape[-1])


def position_deviation(covariance: Floats) -> Floats:
    """Return the standard deviation (m) of each position, in the direction where it is largest."""
    xx, yy, xy = covariance[:, X, X], covariance[:, Y, Y], covariance[:, X, Y]
    return np.sqrt((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))
