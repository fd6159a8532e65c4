"""Bhooshan's quark: sense, rotate in place, advance a set length, repeat.

In smooth mode a robot glides instead: it turns while driving, and a cycle lasts a set time.
"""

import numpy as np

from fish_school.control.batch import Fleet
from fish_school.control.command import Command
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.model import Motion

# Turn rate per radian still to turn, 1/s. It settles with up to half a second of latency.
_TURN_GAIN = 3.0


class Quark:
    """Each robot's own cycle. Robots fall out of step because their turns differ."""

    def __init__(self, fleet: Fleet, motion: Motion, dt: float) -> None:
        self._motion = motion
        self._dt = dt
        self._max_speed = fleet.top_speeds[fleet.own]
        self._min_turn_rate = fleet.base("min_turn_rate")
        self._max_turn_rate = fleet.base("max_turn_rate")
        self._turn_acceleration = fleet.base("turn_acceleration")
        self.cycles = np.zeros(len(fleet), int)
        """How many cycles each robot has begun."""
        self.advancing = np.zeros(len(fleet), bool)
        self._gliding = np.zeros(len(fleet), bool)
        self._heading = np.zeros(len(fleet))
        self.speed = np.zeros(len(fleet))
        """The speed (m/s) at which each robot means to advance."""
        self._origin = np.zeros(len(fleet), complex)
        self._deadline = np.full(len(fleet), -np.inf)

    def due(self, now: float, pose: Pose) -> Flags:
        """Return which robots have ended their cycle and need a new velocity."""
        by_mid_period = np.abs(pose.position - self._origin) + self.speed * self._dt / 2
        arrived = self.advancing & (by_mid_period >= self._motion.advance)
        return np.asarray(arrived | (now >= self._deadline))

    def begin(self, now: float, rows: Ints, pose: Pose, velocity: Vectors, careful: Flags) -> None:
        """Start a cycle for `rows`, which stand at `pose` and want `velocity` (m/s).

        A `careful` robot rotates in place even in smooth mode.
        """
        speed = np.abs(velocity)
        self.speed[rows] = speed
        self._heading[rows] = np.where(speed > 0, np.angle(velocity), pose.heading)
        self.advancing[rows] = False
        self.cycles[rows] += 1
        # A base that does not turn as told must not keep a robot from deciding again.
        longest_turn = 5 + 2 * np.pi / self._max_turn_rate[rows]
        gliding = self._gliding[rows] = ~careful & (self._motion.mode == "smooth")
        period = self._motion.period - self._dt / 2
        self._deadline[rows] = now + np.where(gliding, period, longest_turn)

    def interrupt(self, robots: Flags) -> None:
        """End these robots' cycles, so that they sense afresh when they next may move."""
        self._deadline[robots] = -np.inf

    def command(self, now: float, pose: Pose) -> Command:
        """Rotate until aimed; then advance, still holding the heading."""
        error = wrap(self._heading - pose.heading)
        aimed = np.abs(error) <= np.radians(self._motion.turn_tolerance_deg)
        aimed &= ~self.advancing & ~self._gliding
        self.advancing |= aimed
        self._origin[aimed] = pose.position[aimed]
        # A robot that is slow, or that wants to rest, still decides again in good time.
        pace = np.minimum(self._motion.speed, self._max_speed[aimed])
        self._deadline[aimed] = now + 2 * self._motion.advance / pace + 0.5
        share = np.where(self._gliding, np.maximum(np.cos(error), 0), self.advancing)
        return Command(self.speed * share, self._turn_rate(error))

    def _turn_rate(self, error: Floats) -> Floats:
        can_brake_from = np.sqrt(self._turn_acceleration * np.abs(error))
        limit = np.minimum(self._max_turn_rate, can_brake_from)
        rate = np.minimum(min(_TURN_GAIN, 0.5 / self._dt) * np.abs(error), limit)
        unaimed = np.abs(error) > np.radians(self._motion.turn_tolerance_deg)
        # A rotation must not stall in the base's dead band.
        return np.asarray(np.copysign(np.maximum(rate, self._min_turn_rate * unaimed), error))
