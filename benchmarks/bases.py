"""A stand-in base for the benchmarks that drive a real controller over DDS."""

import cmath
import time

from nav_msgs.msg import Odometry

from fish_school.ros.common.messages import write_pose


class Wheels:
    """Moves exactly as it was last told, for ever, and counts from zero."""

    def __init__(self) -> None:
        self.speed = self.turn_rate = 0.0
        self._position, self._heading, self._moved_at = 0j, 0.0, time.monotonic()

    def odometry(self) -> Odometry:
        """Return the pose now."""
        now, message = time.monotonic(), Odometry()
        elapsed, self._moved_at = now - self._moved_at, now
        self._position += cmath.rect(self.speed * elapsed, self._heading)
        self._heading += self.turn_rate * elapsed
        write_pose(message.pose.pose, self._position, self._heading)
        return message
