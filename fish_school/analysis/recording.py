"""A sparse recording, in which individuals may appear and disappear."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fish_school.analysis.trajectory import (
    Presence,
    Snapshot,
    Trajectory,
    check_size,
    unknown_poses,
)
from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import Pose


@dataclass(frozen=True)
class Recording:
    """A run stored sparsely: one row per individual and moment at which it is present, by time.

    A tracker may break a few animals into thousands of short tracks. A dense table of all
    individuals at all moments would then be far larger than the file.
    """

    names: Sequence[str]
    time: Floats
    """The time (s) of each moment."""
    moment: Ints
    """Each row's index into `time`."""
    individual: Ints
    """Each row's index into `names`."""
    pose: Pose
    """Each row's pose in the shared frame. A heading may be NaN."""
    recorded: tuple[Vectors, Vectors]
    """The recorded positions (m) between which each pose lies; NaN if it lies in a gap."""

    @classmethod
    def of(cls, run: Trajectory) -> "Recording":
        """Convert a dense trajectory, none of whose poses is absent or interpolated."""
        moment, individual = np.indices(run.poses.heading.shape).reshape(2, -1)
        pose = run.poses.reshape(-1)
        return cls(run.names, run.time, moment, individual, pose, (pose.position, pose.position))

    @property
    def present(self) -> Ints:
        """How many individuals there are at each moment."""
        return np.bincount(self.moment, minlength=len(self.time))

    def snapshots(self) -> Iterator[Snapshot]:
        """Yield each time (s) with the poses of those present."""
        edges = [0, *np.cumsum(self.present).tolist()]
        for time, (start, end) in zip(self.time.tolist(), pairwise(edges), strict=True):
            rows = slice(start, end)
            yield time, self.pose.at(rows), Presence(self.individual[rows], len(self.names))

    def trajectory(self) -> Trajectory:
        """Return the dense table of all individuals at all moments, with NaN for those absent."""
        shape = len(self.time), len(self.names)
        check_size(shape[0] * shape[1], "`fish-school analyze` has no such limit")
        poses = unknown_poses(*shape)
        poses.position[self.moment, self.individual] = self.pose.position
        poses.heading[self.moment, self.individual] = self.pose.heading
        return Trajectory(self.names, self.time, poses)
