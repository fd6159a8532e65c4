"""What each robot last heard of every robot in its school, itself included."""

import numpy as np

from fish_school.control.fleet import Fleet
from fish_school.geometry import Flags, Floats, Pose


class PeerTable:
    """The newest poses in the shared frame, shaped (rows, robots in a school)."""

    def __init__(self, fleet: Fleet) -> None:
        self.poses = Pose(fleet.starts.position.copy(), fleet.starts.heading.copy())
        self._heard_at = np.full(fleet.is_peer.shape, -np.inf)

    def hear(self, now: float, poses: Pose, arrived: Flags) -> None:
        """Take in the poses that have `arrived` at time `now` (s)."""
        sound = arrived & np.isfinite(poses.position) & np.isfinite(poses.heading)
        np.copyto(self.poses.position, poses.position, where=sound)
        np.copyto(self.poses.heading, poses.heading, where=sound)
        np.copyto(self._heard_at, now, where=sound)

    def age(self, now: float) -> Floats:
        """Return the seconds since each pose arrived; infinite if none has."""
        return now - self._heard_at
