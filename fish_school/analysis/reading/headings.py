"""A tracker's headings in radians, or where it has none the direction of travel."""

import numpy as np

from fish_school.analysis.reading import units
from fish_school.analysis.reading.export import Columns, Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.tracks import Track
from fish_school.common.errors import InputError, Warn, some_of
from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import Pose, heading_of, wrap

_FULL_TURN = 2 * np.pi + 0.01
_POOR_FIT, _GOOD_FIT = 0.3, 0.7  # the mean cosine of the angle between heading and travel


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
    known = np.flatnonzero(np.isfinite(heading))
    if not known.size:
        return heading
    latest = np.searchsorted(known, np.arange(len(heading)), side="right") - 1
    return heading[known[np.maximum(latest, 0)]]


def as_written(columns: Columns, given: ExportFormat) -> Floats:
    """Return an individual's headings in the file's unit, or NaN."""
    zeros = np.zeros(len(columns["x"].values))
    if "heading" in columns:
        return columns["heading"].values
    if {"qz", "qw"} <= columns.keys() and "heading" not in given.columns:
        parts = (columns[q].values if q in columns else zeros for q in ("qx", "qy", "qz", "qw"))
        return np.array([*map(heading_of, *parts)])
    return zeros + np.nan


def in_radians(
    tracks: dict[str, Track], export: Export, given: ExportFormat, say: Warn
) -> dict[str, Track]:
    """Convert headings that are `as_written`, and fill in those that are missing."""
    travel = {
        name: direction_of_travel(time, pose.position) for name, (time, pose) in tracks.items()
    }
    columns = {name: each.get("heading") for name, each in export.individuals.items()}
    sizes = {
        name: each.unit_size(given.angle_unit, units.ANGLES, "--angle-unit", say) if each else 1
        for name, each in columns.items()
        if not each or given.angle_unit or each.label.unit
    }
    if unstated := [name for name in tracks if name not in sizes]:
        angles = [tracks[name].pose.heading for name in unstated]
        size = _unstated_unit(angles, [travel[name] for name in unstated], export, say)
        sizes |= dict.fromkeys(unstated, size)
    converted = {}
    for name, (time, (position, angle)) in tracks.items():
        known = np.isfinite(angle)
        heading = np.where(known, sizes[name] * angle, travel[name])
        if not known.any():
            say("there is no heading, so it is taken from the direction of travel")
        elif np.isfinite(heading[~known]).any():
            say("where a heading is missing, it is taken from the direction of travel")
        heading = np.where(np.abs(heading) > _FULL_TURN, wrap(heading), heading)
        converted[name] = Track(time, Pose(position, held(heading)))
    if still := [name for name, each in converted.items() if np.isnan(each.pose.heading).all()]:
        say(f"without heading or movement, {some_of(still)} count only by position")
    return converted


def _unstated_unit(angles: list[Floats], travel: list[Floats], export: Export, say: Warn) -> float:
    """Tell degrees from radians, which may go on counting past a turn. Return the size (rad)."""
    every, way = np.concatenate(angles), np.concatenate(travel)
    both = np.isfinite(every) & np.isfinite(way)
    as_degrees, as_radians = (
        np.cos(units.ANGLES[unit] * every[both] - way[both]).mean() if both.any() else np.nan
        for unit in ("deg", "rad")
    )
    largest = np.abs(every[np.isfinite(every)]).max(initial=0)
    # Small angles in degrees are all near zero, and would fit any travel along x.
    if largest > 2 * _FULL_TURN and as_degrees > _GOOD_FIT:
        say("headings have no unit; as degrees they fit the direction of travel")
        return units.ANGLES["deg"]
    if largest > _FULL_TURN:
        if not (as_radians > _GOOD_FIT or all(map(_could_be_unwrapped, angles))):
            raise InputError(
                "headings pass 2 pi; if they are degrees, name the column heading_deg or give "
                "--angle-unit deg, and else --angle-unit rad"
            )
        say("headings pass 2 pi, and are taken as unwrapped radians; see --angle-unit")
    elif as_radians < _POOR_FIT and not export.is_ours:
        say("headings are taken as radians, but fit the travel badly; see --angle-unit")
    elif not export.of_robots:
        say("headings have no unit, and are taken as radians")
    return 1


def _could_be_unwrapped(angle: Floats) -> bool:
    known = angle[np.isfinite(angle)]
    return bool((np.abs(known[:1]) < 2 * _FULL_TURN).all() and (abs(np.diff(known)) <= np.pi).all())
