"""An extended Kalman filter for a pose, and for the steady errors of its odometry."""

import numpy as np

from fish_school.maths.arrays import Flags, Floats, Ints
from fish_school.maths.geometry import Pose, direction, from_xy, wrap

X, Y, HEADING = 0, 1, 2  # m and rad, in the shared frame
DEPTH = 3  # share of `Surface.depth` by which the real surfaces lie behind the floor plan's
_VEER = 4  # rad that the robot turns unmeasured in each metre, as with unequal wheels
_SCALE = 5  # share by which it goes further than its odometry says
_DRIFT = 6  # rad that it turns unmeasured in each second, as with a gyro's bias
STATES = 7

# Standard deviations of a pose that was set by eye, to within 20 cm and 10 degrees.
_PLACED_POSITION, _PLACED_HEADING = 0.08, np.radians(4.5)
_WHEEL_SIZE = 0.01  # standard deviation of a wheel's size, as a share
_GYRO_BIAS = np.radians(4) / 60  # the same of a gyro's bias, rad/s
_DEPTH_DEVIATION = 0.4
_FORGETTING_TIME = 3600.0  # s in which the steady errors may change by as much again
_RESTLESS = 0.001  # m, and rad, in the square root of a second, so that scans are always heeded
_SIGMAS = 3.5  # a normal error in the plane is beyond this once in 450 times, or less often
PLACED_UNCERTAINTY = _SIGMAS * _PLACED_POSITION
"""That of a position that was set by eye, m."""


class PoseFilter:
    """Has a row for each robot."""

    def __init__(self, track: Floats, wheel_error: Floats, has_map: bool) -> None:
        """Take the wheels' separation (m), and the random error (m) of each after a metre."""
        self._track = track
        self._first_mean, deviation = np.zeros(STATES), np.zeros((len(track), STATES))
        self._first_mean[DEPTH] = 0.5 if has_map else 0.0
        deviation[:, [X, Y, HEADING]] = _PLACED_POSITION, _PLACED_POSITION, _PLACED_HEADING
        deviation[:, DEPTH] = _DEPTH_DEVIATION
        deviation[:, _VEER] = _WHEEL_SIZE / track
        deviation[:, [_SCALE, _DRIFT]] = _WHEEL_SIZE, _GYRO_BIAS
        self._first_covariance = diagonal(deviation**2)
        self._time_growth = self._first_covariance / _FORGETTING_TIME
        self._time_growth[:, :DEPTH, :DEPTH] = np.eye(DEPTH) * _RESTLESS**2
        by_wheels = np.zeros_like(deviation)
        by_wheels[:, [X, Y]], by_wheels[:, HEADING] = 1 / 2, 2 / track**2
        self._wheel_growth = diagonal(by_wheels * wheel_error[:, None] ** 2)
        self._identity = diagonal(np.ones_like(deviation))
        self.mean: Floats = np.tile(self._first_mean, (len(track), 1))
        self.covariance: Floats = self._first_covariance.copy()

    @property
    def pose(self) -> Pose:
        """The likeliest poses."""
        return Pose(from_xy(self.mean[:, X], self.mean[:, Y]), wrap(self.mean[:, HEADING]))

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """What the errors of the position (m) and of the heading (rad) are very likely within."""
        heading = np.sqrt(self.covariance[:, HEADING, HEADING])
        return _SIGMAS * position_deviation(self.covariance), _SIGMAS * heading

    def place(self, rows: Ints | Flags, pose: Pose) -> None:
        """Start afresh from poses that were set by eye."""
        self.mean[rows], self.covariance[rows] = self._first_mean, self._first_covariance[rows]
        self.mean[rows, :DEPTH] = np.stack(
            [pose.position.real, pose.position.imag, pose.heading], -1
        )

    def loosen(self, rows: Flags) -> None:
        """Allow that these robots have moved unmeasured, as far as a pose set by eye is off."""
        self.covariance[rows, :DEPTH, :DEPTH] += self._first_covariance[rows, :DEPTH, :DEPTH]

    def move(self, motion: Pose, elapsed: Floats) -> None:
        """Take what the odometry has measured, in each robot's frame, in `elapsed` seconds."""
        mean, length = self.mean, np.copysign(np.abs(motion.position), motion.position.real)
        unmeasured = mean[:, _VEER] * length + mean[:, _DRIFT] * elapsed
        ahead = direction(mean[:, HEADING] + unmeasured / 2)
        shift = motion.position * ahead * (1 + mean[:, _SCALE])
        mean[:, X] += shift.real
        mean[:, Y] += shift.imag
        mean[:, HEADING] += motion.heading + unmeasured

        # How the new state depends on the old one.
        jacobian = self._identity.copy()
        jacobian[:, X, HEADING], jacobian[:, Y, HEADING] = -shift.imag, shift.real
        jacobian[:, X, _SCALE], jacobian[:, Y, _SCALE] = shift.real, shift.imag
        jacobian[:, HEADING, _VEER], jacobian[:, HEADING, _DRIFT] = length, elapsed
        self.covariance = jacobian @ self.covariance @ jacobian.transpose(0, 2, 1)
        self.covariance += self._time_growth * elapsed[:, None, None]

        # Each wheel's error is a random walk over the way that it rolls.
        rolled = np.maximum(np.abs(length), np.abs(motion.heading) * self._track / 2)
        self.covariance += self._wheel_growth * rolled[:, None, None]


def diagonal(values: Floats) -> Floats:
    """Return a diagonal matrix for each row."""
    return values[..., None] * np.eye(values.shape[-1])


def position_deviation(covariance: Floats) -> Floats:
    """Return the standard deviation (m) of each position, in the direction where it is largest."""
    xx, yy, xy = covariance[:, X, X], covariance[:, Y, Y], covariance[:, X, Y]
    return np.sqrt((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))
