"""Putting poses that came at different times on one time line."""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fish_school.analysis.recording import UNKNOWN, Recording
from fish_school.common.errors import InputError
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, wrap

_MAX_GAP = 1.0  # s; what a network may lose of a stream, and how far streams' ends may differ
_SKIPPED_SAMPLE = 1.5  # usual steps
_SAME_TIME = 1e-6  # s
_MAX_COORDINATE, _MAX_TIME = 1e9, 1e11  # m and s


class Track(NamedTuple):
    """One individual's poses in the shared frame, at its own times (s). NaN is a lost pose."""

    time: Floats
    pose: Pose

    def at(self, times: Floats) -> Pose:
        """Interpolate. At a time of its own, a pose is exactly the recorded one."""
        before = np.maximum(np.searchsorted(self.time, times + _SAME_TIME) - 1, 0)
        heading = wrap(np.interp(times, self.time, np.unwrap(self.pose.heading)))
        between = Pose(np.interp(times, self.time, self.pose.position), heading)
        return self.pose.at(before).where(times - self.time[before] < _SAME_TIME, between)

    def tidied(self) -> "Track":
        """Return the poses that are not lost, in order of time, one for each moment."""
        known = np.flatnonzero(np.isfinite(self.time) & np.isfinite(self.pose.position))
        chosen = known[np.unique(self.time[known], return_index=True)[1]]
        return Track(self.time[chosen], self.pose.at(chosen))

    @property
    def lost_times(self) -> Floats:
        """When the source said that it had lost the individual, s."""
        return self.time[np.isfinite(self.time) & ~np.isfinite(self.pose.position)]


def usual_step(times: Sequence[Floats], percentile: float = 50) -> float:
    """Return the step (s) within some tracks' times; zero if no track has two."""
    steps = np.concatenate([*map(np.diff, times)])
    return float(np.percentile(steps, percentile)) if steps.size else 0.0


def align(tracks: Mapping[str, Track], dt: float) -> Recording:
    """Keep the times if the tracks share them, and else resample every `dt` (s).

    An individual is absent before its first pose, after its last, and in its gaps.
    """
    tidy = _tidied(tracks)
    all_tracks = list(tidy.values())
    times = [track.time for track in all_tracks]
    time, usual = np.unique(np.concatenate(times)), usual_step(times)
    shared = _share_times(times, time)
    skips, stretches = [], []
    for name, track in tidy.items():
        # A track of a few poses, far apart, must not fill all the time between them.
        step, steps = min(usual_step([track.time]), 10 * usual), np.diff(track.time)
        skipped = steps > _SKIPPED_SAMPLE * step
        gaps = skipped if shared else steps > max(_MAX_GAP, 3 * step)
        skips.append(skipped)
        stretches.append(_stretches(track.time, gaps, tracks[name].lost_times))
    if not shared:
        time = _even_times(all_tracks, np.concatenate(stretches), max(dt, usual / 10))
    moments = [_moments_within(time, each) for each in stretches]
    return _recording(list(tidy), time, moments, all_tracks, skips)


def _tidied(tracks: Mapping[str, Track]) -> dict[str, Track]:
    tidy = {name: track.tidied() for name, track in tracks.items()}
    never_seen = [name for name, track in tidy.items() if not track.time.size]
    if len(never_seen) == len(tidy):
        raise InputError("no pose in it is a finite number")
    if never_seen:
        warnings.warn(f"left out {some_of(never_seen)}: lost throughout", stacklevel=2)
    for name, (time, (position, _)) in tidy.items():
        for what, size, limit, unit in [
            ("time", np.abs(time), _MAX_TIME, "s"),
            ("position", np.maximum(abs(position.real), abs(position.imag)), _MAX_COORDINATE, "m"),
        ]:
            if size.max(initial=0) > limit:
                raise InputError(
                    f"{name} at t = {time[size.argmax()]:g}: a {what} of {size.max():g} {unit} "
                    f"is past the limit of {limit:g} {unit}"
                )
    return {name: track for name, track in tidy.items() if track.time.size}


def _share_times(times: Sequence[Floats], every_time: Floats) -> bool:
    """Whether the tracks tick together. Otherwise their times interleave, and lie closer."""
    quickest = min((usual_step([each], 25) for each in times if len(each) > 1), default=0)
    return not quickest or usual_step([every_time], 25) >= 0.75 * quickest


def _stretches(time: Floats, gaps: Flags, lost_times: Floats) -> Floats:
    """Return rows of the first and the last time (s) of each unbroken part of a track."""
    lost = np.diff(np.searchsorted(np.sort(lost_times), time)) > 0
    ends = np.flatnonzero(gaps | lost)
    return np.column_stack([time[np.append(0, ends + 1)], time[np.append(ends, -1)]])


def _even_times(tracks: Sequence[Track], stretches: Floats, step: float) -> Floats:
    """Return times `step` (s) apart, wherever there is a track.

    Streams never start or end at quite the same time. That is no coming and going, so it is cut.
    """
    starts, ends = np.transpose([track.time[[0, -1]] for track in tracks])
    slack = min(_MAX_GAP, (ends.max() - starts.min()) / 3)
    first, last = (
        starts[starts <= starts.min() + slack].max(),
        ends[ends >= ends.max() - slack].min(),
    )
    low = np.ceil((np.maximum(stretches[:, 0], first) - first - _SAME_TIME) / step)
    high = np.floor((np.minimum(stretches[:, 1], last) - first + _SAME_TIME) / step)
    return first + step * np.unique(_ranges(low.astype(int), high.astype(int) + 1))


def _moments_within(time: Floats, stretches: Floats) -> Ints:
    edges = np.searchsorted(time, stretches + np.array([-_SAME_TIME, _SAME_TIME]))
    return np.unique(_ranges(edges[:, 0], edges[:, 1]))


def _ranges(starts: Ints, ends: Ints) -> Ints:
    return np.concatenate([np.arange(*each) for each in zip(starts, ends, strict=True)])


def _recording(
    names: list[str], time: Floats, moments: list[Ints], tracks: list[Track], skips: list[Flags]
) -> Recording:
    """Sample each track at its moments, and put the rows in order of time."""
    present = np.bincount(np.concatenate(moments), minlength=len(time))
    if not (total := present.sum()):
        raise InputError("no track is long enough to be put on a common time line")
    next_row = np.cumsum(present) - present
    individual, heading = np.empty(total, int), np.empty(total)
    position, before, after = np.empty((3, total), complex)
    for index, (own, track, skipped) in enumerate(zip(moments, tracks, skips, strict=True)):
        rows = next_row[own]
        next_row[own] += 1
        individual[rows] = index
        position[rows], heading[rows] = track.at(time[own])
        before[rows], after[rows] = _recorded_around(track, skipped, time[own])
    seen = present > 0
    moment = np.repeat(np.arange(seen.sum()), present[seen])
    return Recording(
        names, time[seen], moment, individual, Pose(position, heading), (before, after)
    )


def _recorded_around(track: Track, skipped: Flags, times: Floats) -> tuple[Vectors, Vectors]:
    """Return the positions just before and after each time; NaN where a sample was `skipped`."""
    before = np.maximum(np.searchsorted(track.time, times + _SAME_TIME) - 1, 0)
    between = times - track.time[before] >= _SAME_TIME
    after = np.minimum(before + between, len(track.time) - 1)
    in_gap = between & np.append(skipped, False)[before]
    position = track.pose.position
    return np.where(in_gap, UNKNOWN, position[before]), np.where(in_gap, UNKNOWN, position[after])


def some_of(names: Sequence[str], most: int = 8) -> str:
    """List names for a message, but not hundreds of them."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(name[:60] for name in names[:most]) + more


def by_number(name: str) -> list[str]:
    """Return a key that sorts names as people do, with fish10 after fish9."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
