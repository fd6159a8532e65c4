"""Headings where a tracker gives none, or does not say in which unit."""

import numpy as np

from fish_school.maths.arrays import Floats, Vectors

_FULL_TURN = 2 * np.pi + 0.01
_GOOD_AGREEMENT = 0.7  # the mean cosine of the angle between heading and travel


def direction_of_travel(time: Floats, position: Vectors) -> Floats:
    """Return the direction (rad) from each pose's predecessor to its successor, in order of time.

    It is never taken across a gap. It is NaN where the individual stands, or is lost.
    """
    known = np.flatnonzero(np.isfinite(position))
    steps, pauses = np.diff(position[known]), np.diff(time[known])
    if steps.size:
        steps[(np.diff(known) > 1) | (pauses > 3 * np.median(pauses))] = 0
    travel = np.zeros(len(position), complex)
    travel[known[1:]] += steps
    travel[known[:-1]] += steps
    return np.where(travel != 0, np.angle(travel), np.nan)


def held(heading: Floats) -> Floats:
    """Replace each NaN by the last heading before it, or else by the first one."""
    known = np.isfinite(heading)
    latest = np.maximum.accumulate(np.where(known, np.arange(len(heading)), known.argmax()))
    return heading[latest]


def angle_unit(angles: list[Floats], travel: list[Floats]) -> str | None:
    """Tell degrees from radians, which may go on counting past a turn. None if it is unclear."""
    every, way = np.concatenate(angles), np.concatenate(travel)
    largest = np.abs(every[np.isfinite(every)]).max(initial=0)
    if largest <= _FULL_TURN:
        return "rad"
    both = np.isfinite(every) & np.isfinite(way)
    # Small angles in degrees are all near zero, and would fit any travel along x.
    if largest > 2 * _FULL_TURN and both.any():
        for unit, size in [("deg", np.pi / 180), ("rad", 1)]:
            if np.cos(size * every[both] - way[both]).mean() > _GOOD_AGREEMENT:
                return unit
    tracks = [each[np.isfinite(each)] for each in angles]
    unwrapped = all(
        np.abs(each[:1]).max(initial=0) < 2 * _FULL_TURN and (np.abs(np.diff(each)) <= np.pi).all()
        for each in tracks
    )
    return "rad" if unwrapped else None
