"""Putting poses that came at different times on one time line."""

from collections.abc import Mapping, Sequence

import numpy as np

from fish_school.analysis.reading.tracks import SAME_TIME, Track, latest, usual_step
from fish_school.analysis.recording import Recording
from fish_school.analysis.trajectory import NO_POSITION
from fish_school.common.errors import InputError, some_of, warn_user
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose

_MAX_GAP = 1.0  # s; what a network may lose of a stream, and how long it may take to find one
_JITTER = 0.25  # s
_SKIPPED_SAMPLE = 1.5  # usual steps
_SLOWEST_STEP = 5.0  # s; unless all tracks are slow
_MAX_COORDINATE, _MAX_TIME = 1e9, 1e11  # m and s


def align(tracks: Mapping[str, Track], dt: float) -> Recording:
    """Keep the times if the tracks share them, and else resample every `dt` (s).

    An individual is absent before its first pose, after its last, and in its gaps.
    """
    tidy = _tidied(tracks)
    all_tracks = list(tidy.values())
    times = [track.time for track in all_tracks]
    time, counts = np.unique(np.concatenate(times), return_counts=True)
    usual, shared = usual_step(times), _share_times(times, time, counts)
    own_steps = np.array([_own_step(each, usual) for each in times])
    skips, stretches = [], []
    for (name, track), step in zip(tidy.items(), own_steps, strict=True):
        steps = np.diff(track.time)
        skips.append(steps > _SKIPPED_SAMPLE * step)
        gaps = skips[-1] if shared else steps > max(_MAX_GAP, 3 * step)
        stretches.append(_stretches(track.time, gaps, tracks[name].lost_times))
    first, last = _common_span(times, own_steps, usual, shared)
    if shared:
        time = time[(first <= time) & (time <= last)]
    else:
        time = _even_times(np.concatenate(stretches), first, last, max(dt, usual / 10))
    moments = [_moments_within(time, each) for each in stretches]
    return _recording(list(tidy), time, moments, all_tracks, skips)


def _own_step(time: Floats, usual: float) -> float:
    """Return a track's step (s). A few poses, far apart, must not fill all the time between."""
    return min(usual_step([time]), max(10 * usual, _SLOWEST_STEP) if len(time) > 2 else usual)


def _tidied(tracks: Mapping[str, Track]) -> dict[str, Track]:
    tidy = {name: track.tidied() for name, track in tracks.items()}
    never_seen = [name for name, track in tidy.items() if not track.time.size]
    if len(never_seen) == len(tidy):
        raise InputError("no pose in it is a finite number")
    if never_seen:
        warn_user(f"left out {some_of(never_seen)}: lost throughout")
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


def _share_times(times: Sequence[Floats], every_time: Floats, counts: Ints) -> bool:
    """Whether the tracks tick together, so that none has most of its times between the others'."""
    times = [each for each in times if len(each) > 1]
    quickest = min((usual_step([each], 25) for each in times), default=0)
    close = np.diff(every_time) < 0.75 * quickest
    between = (counts == 1) & (np.append(close, False) | np.append(False, close))
    return all(between[np.searchsorted(every_time, each)].mean() <= 0.5 for each in times)


def _common_span(
    times: Sequence[Floats], steps: Floats, usual: float, shared: bool
) -> tuple[float, float]:
    """Return the first and the last time (s) of the run.

    Streams never start or end at quite the same time. That is no coming and going, so it is cut.
    """
    starts, ends = np.transpose([each[[0, -1]] for each in times])
    late, early, most = starts - starts.min(), ends.max() - ends, (ends.max() - starts.min()) / 3
    if shared:  # one that reports seldom is still there until its next pose is due
        start_slack = slack = np.maximum(steps - usual / 2, 0)
    else:
        slack = np.maximum(_SKIPPED_SAMPLE * steps, _JITTER)
        start_slack = np.maximum(slack, _MAX_GAP)
    first = starts[late <= np.minimum(start_slack, most)].max()
    last = ends[early <= np.minimum(slack, most)].min()
    if (cut := first - starts.min() + ends.max() - last) > 2 * _JITTER:
        warn_user(
            f"left out {cut:.1f} s at the start and the end, when not all were being recorded"
        )
    return first, last


def _stretches(time: Floats, gaps: Flags, lost_times: Floats) -> Floats:
    """Return rows of the first and the last time (s) of each unbroken part of a track."""
    lost = np.diff(np.searchsorted(np.sort(lost_times), time)) > 0
    ends = np.flatnonzero(gaps | lost)
    return np.column_stack([time[np.append(0, ends + 1)], time[np.append(ends, -1)]])


def _even_times(stretches: Floats, first: float, last: float, step: float) -> Floats:
    """Return times (s) a `step` apart from the `first` to the `last`, wherever there is a track."""
    low = np.ceil((np.maximum(stretches[:, 0], first) - first - SAME_TIME) / step)
    high = np.floor((np.minimum(stretches[:, 1], last) - first + SAME_TIME) / step)
    return first + step * np.unique(_ranges(low.astype(int), high.astype(int) + 1))


def _moments_within(time: Floats, stretches: Floats) -> Ints:
    edges = np.searchsorted(time, stretches + np.array([-SAME_TIME, SAME_TIME]))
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
    before = latest(track.time, times)
    between = times - track.time[before] >= SAME_TIME
    after = np.minimum(before + between, len(track.time) - 1)
    in_gap = between & np.append(skipped, False)[before]
    position = track.pose.position
    return np.where(in_gap, NO_POSITION, position[before]), np.where(
        in_gap, NO_POSITION, position[after]
    )
