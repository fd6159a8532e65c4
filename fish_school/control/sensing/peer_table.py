"""What each robot last heard of every robot in its school, itself included."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.maths.arrays import Flags, Floats
from fish_school.maths.geometry import Pose, wrap
from fish_school.scenario.guard import GuardSettings

_NEVER = -np.inf
"""The time of something that has not happened yet, which makes its age infinite."""
_HEADING_JUMP = np.radians(30)
"""A heading has jumped if it is this far beyond what the base can have turned, rad."""
_COASTING_TIME = 1.5
"""How long a robot may roll on after a stale pose has made it stop, s."""


class PeerTable:
    """The newest believed poses in the shared frame, shaped (rows, robots in a school).

    A pose is believed if it is finite, and if the robot could have driven there from its last
    believed pose. Otherwise the last believed pose stays and grows old, as if the robot had
    fallen silent. The guard then allows for all that it may have driven since (docs/safety.md,
    term 3).
    """

    def __init__(self, batch: RobotBatch, settings: GuardSettings) -> None:
        shape = batch.is_peer.shape
        self.poses = Pose(batch.starts.position.copy(), batch.starts.heading.copy())
        """A robot that was never heard has its start pose here, with an infinite age."""
        self.not_finite: Flags = np.zeros(shape, bool)
        """Robots whose newest pose had a NaN or an infinity in it."""
        self.jumped: Flags = np.zeros(shape, bool)
        """Robots whose newest finite pose was out of reach of their last believed one."""
        self.dropped: Flags = batch.is_peer & [robot.joins_later for robot in batch.robots]
        """Peers that are said to be off the floor, until any pose arrives, even a bad one."""
        self._settings = settings
        self._is_peer, self._own_cells = batch.is_peer, batch.own_cells
        self._max_speed = batch.school_base_setting("max_speed")
        self._max_turn_rate = batch.base_setting("max_turn_rate")
        self._arrived_at = np.full(shape, _NEVER)
        """When the newest pose came, believed or not."""
        self._believed_at = np.full(shape, _NEVER)
        """When the pose in `poses` came."""
        self._travel_time = np.full(shape, np.inf)
        """How long each robot may have driven since. Infinite lets a first pose be anywhere."""
        # A robot knows that it stopped when its own pose went stale. A peer may have driven on.
        own_travel_time = settings.pose_timeout + _COASTING_TIME
        self._max_travel_time = np.where(batch.is_peer, np.inf, own_travel_time)

    def update(self, now: float, poses: Pose, arrived: Flags, since: float | None = None) -> None:
        """Take in the `poses` (shared frame) that have `arrived`, at time `now` (s).

        If they may have come at any time from `since` on, their age counts from then.
        """
        self._forget_jumps_of_silent_peers(now)
        self._update_travel_time(now)

        finite = arrived & np.isfinite(poses.position) & np.isfinite(poses.heading)
        reachable = self._reachable(poses)
        believed = finite & reachable

        np.copyto(self._arrived_at, now, where=arrived)
        np.copyto(self.dropped, False, where=arrived)
        np.copyto(self.not_finite, ~finite, where=arrived)
        np.copyto(self.jumped, ~reachable, where=finite)
        np.copyto(self.poses.position, poses.position, where=believed)
        np.copyto(self.poses.heading, poses.heading, where=believed)
        np.copyto(self._believed_at, now if since is None else since, where=believed)

    def age(self, now: float) -> Floats:
        """Return the seconds since each believed pose arrived; infinite if none has."""
        return now - self._believed_at

    def silent(self, now: float) -> Flags:
        """Return which peers have had no pose believed for longer than `guard.pose_timeout`."""
        return self._is_peer & (self.age(now) > self._settings.pose_timeout)

    def drop(self, now: float, index: int) -> None:
        """Take the robot at `index` to be off the floor. A row that still hears it keeps it."""
        self.dropped[:, index] |= self.silent(now)[:, index]

    def forgive_jumps(self) -> None:
        """Believe the next pose of each robot that has jumped, wherever it is."""
        self._believed_at[self.jumped] = _NEVER
        self._travel_time[self.jumped] = np.inf
        self.jumped[:] = False

    def _forget_jumps_of_silent_peers(self, now: float) -> None:
        """Treat a peer that jumped and then sent nothing like any other: it may have driven on.

        Its reach then counts from its last believed pose, and so may take in the pose that jumped.
        """
        sent_nothing = now - self._arrived_at > self._settings.pose_timeout
        np.copyto(self.jumped, False, where=self._is_peer & sent_nothing)

    def _update_travel_time(self, now: float) -> None:
        travel_time = np.minimum(self.age(now), self._max_travel_time) + self._settings.latency
        # It stops growing after a jump, or a wrong pose would come within reach just by waiting.
        growing = ~self.jumped & (self._believed_at != _NEVER)
        np.copyto(self._travel_time, travel_time, where=growing)

    def _reachable(self, poses: Pose) -> Flags:
        """Return which poses the robots could have driven to, from their last believed ones."""
        own = self._own_cells
        with np.errstate(invalid="ignore"):  # a pose that is not finite is simply unreachable
            moved = np.abs(poses.position - self.poses.position)
            own_heading = np.broadcast_to(poses.heading, moved.shape)[own]
            turned = np.abs(wrap(own_heading - self.poses.heading[own]))
        reachable = moved <= self._settings.jump + self._max_speed * self._travel_time
        # The guard takes a peer as a disc, so only the robot's own heading bears on safety.
        reachable[own] &= turned <= _HEADING_JUMP + self._max_turn_rate * self._travel_time[own]
        return reachable
