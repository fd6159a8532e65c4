"""Putting poses that came at different times on one time line."""

import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fish_school.analysis.trajectory import Trajectory
from fish_school.common.errors import InputError
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose, wrap

_MAX_GAP = 1.0  # s
_MAX_POSES = 50_000_000


class Track(NamedTuple):
    """One robot's poses in the shared frame, at its own times (s)."""

    time: Floats
    pose: Pose

    def at(self, times: Floats) -> Pose:
        """Interpolate."""
        heading = wrap(np.interp(times, self.time, np.unwrap(self.pose.heading)))
        return Pose(np.interp(times, self.time, self.pose.position), heading)

    def tidied(self) -> "Track":
        """Return the finite poses in order of time, one for each moment."""
        finite = np.flatnonzero(np.isfinite(self.time + self.pose.position + self.pose.heading))
        chosen = finite[np.unique(self.time[finite], return_index=True)[1]]
        return Track(self.time[chosen], self.pose.at(chosen))


def align(tracks: Mapping[str, Track], dt: float) -> Trajectory:
    """Resample every `dt` (s), unless the robots already share their times.

    Moments at which some robot's pose is unknown are left out, with a warning. A line drawn
    through a gap could pass through another robot.
    """
    names = sorted(tracks, key=lambda name: (len(name), name))
    tidy = [tracks[name].tidied() for name in names]
    for name, track in zip(names, tidy, strict=True):
        if not track.time.size:
            raise InputError(f"{name} has no finite pose")
    if all(np.array_equal(track.time, tidy[0].time) for track in tidy):
        times, poses = tidy[0].time, [track.pose for track in tidy]
    else:
        times = _known_times(names, tidy, dt)
        poses = [track.at(times) for track in tidy]
    return Trajectory(names, times, Pose(*map(np.column_stack, zip(*poses, strict=True))))


def _known_times(names: list[str], tracks: list[Track], dt: float) -> Floats:
    starts, ends = np.transpose([track.time[[0, -1]] for track in tracks])
    first, last = starts.max(), ends.min()
    if last < first:
        raise InputError(
            f"{names[ends.argmin()]!r} ends at t = {last:g}, before {names[starts.argmax()]!r} "
            f"begins at t = {first:g}; is a name misspelt?"
        )
    if (last - first) / dt * len(tracks) > _MAX_POSES:
        raise InputError(f"the run spans {last - first:g} s, which is too long; is t in seconds?")
    times = first + dt * np.arange(int((last - first) / dt + 1e-6) + 1)
    known = np.ones(len(times), bool)
    for track in tracks:
        gaps = np.append(np.diff(track.time), 0)
        before = np.searchsorted(track.time, times + 1e-6) - 1
        short = gaps[before] <= max(_MAX_GAP, 3 * float(np.median(gaps)))
        known &= short | (times - track.time[before] < 1e-6)
    if not known.any():
        raise InputError("there is no moment at which every robot's pose is known")
    if (missing := ends.max() - starts.min() - dt * known.sum()) > _MAX_GAP:
        covered = [np.minimum(np.diff(track.time), _MAX_GAP).sum() for track in tracks]
        culprit = names[int(np.argmin(covered))]
        text = f"left out {missing:.1f} s in which a pose is unknown, most often that of {culprit}"
        warnings.warn(text, stacklevel=2)
    return times[known]
