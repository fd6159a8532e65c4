"""A run in which individuals may come and go."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fish_school.analysis.trajectory import Trajectory, check_size
from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import Pose

UNKNOWN = complex(np.nan, np.nan)


@dataclass(frozen=True)
class Recording:
    """One row for each individual at each moment at which it is present, in order of time.

    A tracker may break a few animals into thousands of short tracks. A table of all individuals
    at all moments would then be far larger than the file.
    """

    names: Sequence[str]
    time: Floats
    """Of each moment, s."""
    moment: Ints
    """Each row's index into `time`."""
    individual: Ints
    """Each row's index into `names`."""
    pose: Pose
    """In the shared frame. A heading may be NaN."""
    recorded: tuple[Vectors, Vectors]
    """The recorded positions (m) between which each pose lies; NaN if it lies in a gap."""

    @classmethod
    def of(cls, run: Trajectory) -> "Recording":
        """Return a run in which every pose was recorded."""
        moment, individual = np.indices(run.poses.heading.shape).reshape(2, -1)
        pose = run.poses.reshape(-1)
        return cls(run.names, run.time, moment, individual, pose, (pose.position, pose.position))

    @property
    def present(self) -> Ints:
        """How many individuals there are at each moment."""
        return np.bincount(self.moment, minlength=len(self.time))

    def snapshots(self) -> Iterator[tuple[float, Pose]]:
        """Yield each time (s) with one pose a name, which is NaN for one that is absent."""
        edges = [0, *np.cumsum(self.present).tolist()]
        for time, (start, end) in zip(self.time.tolist(), pairwise(edges), strict=True):
            pose = _unknown(len(self.names))
            pose.position[self.individual[start:end]] = self.pose.position[start:end]
            pose.heading[self.individual[start:end]] = self.pose.heading[start:end]
            yield time, pose

    def trajectory(self) -> Trajectory:
        """Return the table of all individuals at all moments, with NaN for those absent."""
        shape = len(self.time), len(self.names)
        check_size(shape[0] * shape[1], "`fish-school analyze` has no such limit")
        poses = _unknown(shape)
        poses.position[self.moment, self.individual] = self.pose.position
        poses.heading[self.moment, self.individual] = self.pose.heading
        return Trajectory(self.names, self.time, poses)


def _unknown(shape: int | tuple[int, int]) -> Pose:
    return Pose(np.full(shape, UNKNOWN), np.full(shape, np.nan))
