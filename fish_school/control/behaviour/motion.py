"""Turning a chosen velocity into commands, one cycle at a time.

In Bhooshan's quark, a cycle is: rotate in place, then advance a set length. In smooth mode the
robot turns while it drives, and a cycle lasts a set time.
"""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.command import Command
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, direction, wrap
from fish_school.scenario.motion import Motion

_TURN_GAIN = 3.0  # turn rate per radian still to turn, 1/s
_MAX_SHARE_OF_TURN_PER_STEP = 0.5  # so that a long control period does not overshoot
# A base that does not move as told must not keep its robot from deciding again.
_ROTATION_TIME_MARGIN = 5  # s beyond the time of a full turn
_ADVANCE_TIME_MARGIN = 0.5  # s beyond twice the time of an advance


def without_slight_turns(velocity: Vectors, heading: Floats, slight: float) -> Vectors:
    """Point velocities that are within `slight` of the heading (rad) along it, to spare a stop."""
    nose = direction(heading)
    return np.where(np.abs(np.angle(velocity / nose)) < slight, np.abs(velocity) * nose, velocity)


class MotionCycle:
    """Each robot's own cycle. Robots fall out of step because their turns differ."""

    def __init__(self, batch: RobotBatch, settings: Motion, dt: float) -> None:
        self._batch, self._settings, self._dt = batch, settings, dt
        self._turn_gain = min(_TURN_GAIN, _MAX_SHARE_OF_TURN_PER_STEP / dt)
        self._turn_tolerance = np.radians(settings.turn_tolerance_deg)
        self._min_turn_rate = batch.base_setting("min_turn_rate")
        self._max_turn_rate = batch.base_setting("max_turn_rate")
        self._turn_acceleration = batch.base_setting("turn_acceleration")
        self._rotation_timeout = _ROTATION_TIME_MARGIN + 2 * np.pi / self._max_turn_rate

        self.cycles: Ints = np.zeros(len(batch), int)
        """How many cycles each robot has begun."""
        self.speed: Floats = np.zeros(len(batch))
        """The speed (m/s) that was chosen for this cycle."""
        self._heading = np.zeros(len(batch))
        self._deadline = np.full(len(batch), -np.inf)
        # A robot that is neither advancing nor in a smooth cycle is rotating in place.
        self.advancing: Flags = np.zeros(len(batch), bool)
        self._smooth: Flags = np.zeros(len(batch), bool)
        self._advance_start = np.zeros(len(batch), complex)

    def ended(self, now: float, pose: Pose) -> Flags:
        """Return which robots have ended their cycle and need a new velocity."""
        # Adding half a step makes an advance end at the step that is nearest to its length.
        advanced = np.abs(pose.position - self._advance_start) + self.speed * self._dt / 2
        return (self.advancing & (advanced >= self._settings.advance)) | (now >= self._deadline)

    def begin(
        self, now: float, rows: Ints, pose: Pose, velocity: Vectors, turn_first: Flags
    ) -> None:
        """Start a cycle for `rows`, which stand at `pose` and want `velocity` (m/s, shared frame).

        Those that must `turn_first` make a quark even in smooth mode.
        """
        speed = np.abs(velocity)
        smooth = ~turn_first & (self._settings.mode == "smooth")
        smooth_time = self._settings.period - self._dt / 2
        self.cycles[rows] += 1
        self.speed[rows] = speed
        self._heading[rows] = np.where(speed > 0, np.angle(velocity), pose.heading)
        self._deadline[rows] = now + np.where(smooth, smooth_time, self._rotation_timeout[rows])
        self.advancing[rows] = False
        self._smooth[rows] = smooth

    def interrupt(self, robots: Flags) -> None:
        """End these robots' cycles, so that they decide afresh when they next may move."""
        self._deadline[robots] = -np.inf

    def pause(self, rows: Ints, until: float) -> None:
        """Let robots that have just begun a cycle at no speed stand only `until` then (s)."""
        self._smooth[rows], self._deadline[rows] = True, until

    def face(self, rows: Ints, heading: Floats) -> None:
        """Let robots that pause turn on the spot to a heading (rad)."""
        self._heading[rows] = heading

    def command(self, now: float, pose: Pose) -> Command:
        """Rotate until aimed; then advance, still holding the heading."""
        error = wrap(self._heading - pose.heading)
        aimed = np.abs(error) <= self._turn_tolerance

        starting = aimed & ~self.advancing & ~self._smooth
        if starting.any():
            cruise_speed = np.minimum(self._batch.motion.speed, self._batch.top_speed[starting])
            advance_time = self._settings.advance / cruise_speed
            self.advancing |= starting
            self._advance_start[starting] = pose.position[starting]
            self._deadline[starting] = now + 2 * advance_time + _ADVANCE_TIME_MARGIN

        quark_speed = np.where(self.advancing, self.speed, 0.0)
        smooth_speed = self.speed * np.maximum(np.cos(error), 0)
        speed = np.where(self._smooth, smooth_speed, quark_speed)
        return Command(speed, self._turn_rate(error, aimed))

    def _turn_rate(self, error: Floats, aimed: Flags) -> Floats:
        """Return a turn rate (rad/s) in proportion to the heading's `error` (rad)."""
        size = np.abs(error)
        can_brake_from = np.sqrt(self._turn_acceleration * size)
        rate = np.minimum(self._turn_gain * size, np.minimum(self._max_turn_rate, can_brake_from))
        # A rotation must not stall in the base's dead band.
        rate = np.where(aimed, rate, np.maximum(rate, self._min_turn_rate))
        return np.copysign(rate, error)
