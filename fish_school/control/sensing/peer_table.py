"""What each robot last heard of every robot in its school, itself included."""

import numpy as np

from fish_school.control.batch import Fleet
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.safety import GuardSettings

_HEADING_JUMP = np.radians(30)
_COASTING = 1.5  # s


class PeerTable:
    """The newest believable poses in the shared frame, shaped (rows, robots in a school).

    A pose that is not finite, or that has jumped, is not taken in. The last good one stays and
    grows old, just as if the robot had fallen silent.
    """

    def __init__(self, fleet: Fleet, guard: GuardSettings) -> None:
        shape = fleet.is_peer.shape
        self.poses = Pose(fleet.starts.position.copy(), fleet.starts.heading.copy())
        self.not_finite = np.zeros(shape, bool)
        self.jumped = np.zeros(shape, bool)
        self.dropped = fleet.is_peer & [robot.joins_later for robot in fleet.robots]
        """Peers that the operator has said are off the floor, until they are heard."""
        self._guard = guard
        self._max_speed = fleet.peer_base("max_speed")
        self._max_turn_rate = fleet.base("max_turn_rate")
        self._heard_at = np.full(shape, -np.inf)
        self._spoke_at = np.full(shape, -np.inf)
        self._is_peer, self._own_cells = fleet.is_peer, fleet.own_cells
        self._time_to_move = np.full(shape, np.inf)
        # A robot knows that it stood still while its own pose was stale. A peer may have gone on.
        self._most_time_to_move = np.where(fleet.is_peer, np.inf, guard.pose_timeout + _COASTING)

    def hear(self, now: float, poses: Pose, arrived: Flags, since: float | None = None) -> None:
        """Take in the poses that have `arrived`, at time `now` (s) or at any time from `since`."""
        finite = arrived & np.isfinite(poses.position) & np.isfinite(poses.heading)
        # A peer that has since been silent may have gone anywhere, like any silent peer.
        self.jumped &= ~(self._is_peer & (now - self._spoke_at > self._guard.pose_timeout))
        np.copyto(self._spoke_at, now, where=arrived)
        # Frozen after a jump, or a wrong pose would become believable just by waiting.
        moving = np.minimum(self.age(now), self._most_time_to_move) + self._guard.latency
        np.copyto(self._time_to_move, moving, where=~self.jumped & (self._heard_at > -np.inf))
        own = self._own_cells
        with np.errstate(invalid="ignore"):
            moved = np.abs(poses.position - self.poses.position)
            heading = np.broadcast_to(poses.heading, moved.shape)[own]
            turned = np.abs(wrap(heading - self.poses.heading[own]))
        reachable = moved <= self._guard.jump + self._max_speed * self._time_to_move
        # Only its own heading bears on a robot's safety.
        reachable[own] &= turned <= _HEADING_JUMP + self._max_turn_rate * self._time_to_move[own]
        np.copyto(self.not_finite, ~finite, where=arrived)
        np.copyto(self.jumped, ~reachable, where=finite)
        believed = finite & reachable
        np.copyto(self.poses.position, poses.position, where=believed)
        np.copyto(self.poses.heading, poses.heading, where=believed)
        np.copyto(self._heard_at, now if since is None else since, where=believed)
        self.dropped &= ~arrived

    def age(self, now: float) -> Floats:
        """Return the seconds since each pose arrived; infinite if none has."""
        return now - self._heard_at

    def silent(self, now: float) -> Flags:
        """Return which poses are stale."""
        return self.age(now) > self._guard.pose_timeout

    def forgive_jumps(self) -> None:
        """Believe the next pose of each robot that has jumped, wherever it is."""
        self._heard_at[self.jumped] = -np.inf
        self._time_to_move[self.jumped] = np.inf
        self.jumped[:] = False
