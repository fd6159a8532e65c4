"""Aligning tracks with different timestamps on one time base."""

from collections.abc import Mapping, Sequence

import numpy as np

from fish_school.analysis.reading.tracks import SAME_TIME, Track, latest, usual_step
from fish_school.analysis.recording import Recording
from fish_school.analysis.trajectory import NO_POSITION
from fish_school.common.errors import InputError, abbreviated_list, warn_user
from fish_school.maths.arrays import Flags, Floats, Ints, Vectors
from fish_school.maths.geometry import Pose

_MAX_GAP = 1.0  # s; the longest dropout that is bridged, and the time allowed for discovery
_JITTER = 0.25  # s
_SKIPPED_SAMPLE = 1.5  # sample periods
_SLOWEST_STEP = 5.0  # s; the cap on a track's sample period, unless all tracks are slow
_MAX_COORDINATE, _MAX_TIME = 1e9, 1e11  # m and s


def align(tracks: Mapping[str, Track], dt: float) -> Recording:
    """Merge tracks into a recording, resampled every `dt` (s) unless they share timestamps.

    An individual is absent before its first pose, after its last, and during its gaps.
    """
    tidy = _tidied(tracks)
    all_tracks = list(tidy.values())
    times = [track.time for track in all_tracks]
    time, counts = np.unique(np.concatenate(times), return_counts=True)
    usual, shared = usual_step(times), _share_times(times, time, counts)
    periods = np.array([_sample_period(each, usual) for each in times])
    skips, segments = [], []
    for (name, track), step in zip(tidy.items(), periods, strict=True):
        steps = np.diff(track.time)
        skips.append(steps > _SKIPPED_SAMPLE * step)
        gaps = skips[-1] if shared else steps > max(_MAX_GAP, 3 * step)
        segments.append(_segments(track.time, gaps, tracks[name].lost_times))
    first, last = _common_span(times, periods, usual, shared)
    if shared:
        time = time[(first <= time) & (time <= last)]
    else:
        time = _even_times(np.concatenate(segments), first, last, max(dt, usual / 10))
    moments = [_moments_within(time, each) for each in segments]
    return _recording(list(tidy), time, moments, all_tracks, skips)


def _sample_period(time: Floats, usual: float) -> float:
    """Return a track's sample period (s), capped so that a few sparse poses count as gaps."""
    return min(usual_step([time]), max(10 * usual, _SLOWEST_STEP) if len(time) > 2 else usual)


def _tidied(tracks: Mapping[str, Track]) -> dict[str, Track]:
    tidy = {name: track.tidied() for name, track in tracks.items()}
    never_seen = [name for name, track in tidy.items() if not track.time.size]
    if len(never_seen) == len(tidy):
        raise InputError("no pose in it is a finite number")
    if never_seen:
        warn_user(f"left out {abbreviated_list(never_seen)}: lost throughout")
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
    """Whether the tracks are synchronous: none has most of its samples between the others'."""
    times = [each for each in times if len(each) > 1]
    quickest = min((usual_step([each], 25) for each in times), default=0)
    close = np.diff(every_time) < 0.75 * quickest
    between = (counts == 1) & (np.append(close, False) | np.append(False, close))
    return all(between[np.searchsorted(every_time, each)].mean() <= 0.5 for each in times)


def _common_span(
    times: Sequence[Floats], steps: Floats, usual: float, shared: bool
) -> tuple[float, float]:
    """Return the first and the last time (s) of the run.

    Streams never start or end at exactly the same time. Small differences are trimmed, so that they
    do not count as absences.
    """
    starts, ends = np.transpose([each[[0, -1]] for each in times])
    late, early, most = starts - starts.min(), ends.max() - ends, (ends.max() - starts.min()) / 3
    if shared:  # a slow track counts as present until its next sample is due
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


def _segments(time: Floats, gaps: Flags, lost_times: Floats) -> Floats:
    """Return the first and the last time (s) of each gap-free segment of a track, as rows."""
    lost = np.diff(np.searchsorted(np.sort(lost_times), time)) > 0
    ends = np.flatnonzero(gaps | lost)
    return np.column_stack([time[np.append(0, ends + 1)], time[np.append(ends, -1)]])


def _even_times(segments: Floats, first: float, last: float, step: float) -> Floats:
    """Return times (s) `step` apart from `first` to `last`, where any segment covers them."""
    low = np.ceil((np.maximum(segments[:, 0], first) - first - SAME_TIME) / step)
    high = np.floor((np.minimum(segments[:, 1], last) - first + SAME_TIME) / step)
    return first + step * np.unique(_ranges(low.astype(int), high.astype(int) + 1))


def _moments_within(time: Floats, segments: Floats) -> Ints:
    edges = np.searchsorted(time, segments + np.array([-SAME_TIME, SAME_TIME]))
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
    """Return the recorded positions (m) that bracket each time; NaN across a skipped sample."""
    before = latest(track.time, times)
    between = times - track.time[before] >= SAME_TIME
    after = np.minimum(before + between, len(track.time) - 1)
    in_gap = between & np.append(skipped, False)[before]
    position = track.pose.position
    return np.where(in_gap, NO_POSITION, position[before]), np.where(
        in_gap, NO_POSITION, position[after]
    )
