"""Converting a tracker's headings to radians, with the direction of travel as the fallback."""

import numpy as np

from fish_school.analysis.reading import units
from fish_school.analysis.reading.export import Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.tracks import Track
from fish_school.common.errors import InputError, Warn, abbreviated_list
from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import Pose, wrap

_FULL_TURN = 2 * np.pi + 0.01
_POOR_FIT, _GOOD_FIT = 0.3, 0.7  # the mean cosine of the angle between heading and travel


def direction_of_travel(time: Floats, position: Vectors) -> Floats:
    """Return the direction of travel (rad) at each position, by central differences.

    The positions must be sorted by time. No difference spans a gap. The result is NaN where the
    individual is stationary or lost.
    """
    known = np.flatnonzero(np.isfinite(position))
    steps, pauses = np.diff(position[known]), np.diff(time[known])
    if steps.size:
        steps[(np.diff(known) > 1) | (pauses > 3 * np.median(pauses))] = 0
    travel = np.zeros(len(position), complex)
    travel[known[1:]] += steps
    travel[known[:-1]] += steps
    return np.where(travel != 0, np.angle(travel), np.nan)


def forward_filled(heading: Floats) -> Floats:
    """Replace each NaN by the last known heading. Leading NaNs get the first known one."""
    known = np.flatnonzero(np.isfinite(heading))
    if not known.size:
        return heading
    latest = np.searchsorted(known, np.arange(len(heading)), side="right") - 1
    return heading[known[np.maximum(latest, 0)]]


def in_radians(
    tracks: dict[str, Track], export: Export, given: ExportFormat, warn: Warn
) -> dict[str, Track]:
    """Convert headings from the file's unit, and fill in those that are missing."""
    travel = {
        name: direction_of_travel(time, pose.position) for name, (time, pose) in tracks.items()
    }
    columns = {name: each.get("heading") for name, each in export.individuals.items()}
    sizes = {
        name: each.unit_size(given.angle_unit, units.ANGLES, "--angle-unit", warn) if each else 1
        for name, each in columns.items()
        if not each or given.angle_unit or each.label.unit
    }
    if unstated := [name for name in tracks if name not in sizes]:
        angles = [tracks[name].pose.heading for name in unstated]
        size = _unstated_unit(angles, [travel[name] for name in unstated], export, warn)
        sizes |= dict.fromkeys(unstated, size)
    converted = {}
    for name, (time, (position, angle)) in tracks.items():
        known = np.isfinite(angle)
        heading = np.where(known, sizes[name] * angle, travel[name])
        if not known.any():
            warn("there is no heading, so it is taken from the direction of travel")
        elif np.isfinite(heading[~known]).any():
            warn("where a heading is missing, it is taken from the direction of travel")
        heading = np.where(np.abs(heading) > _FULL_TURN, wrap(heading), heading)
        converted[name] = Track(time, Pose(position, forward_filled(heading)))
    if still := [name for name, each in converted.items() if np.isnan(each.pose.heading).all()]:
        warn(f"without heading or movement, {abbreviated_list(still)} count only by position")
    return converted


def _unstated_unit(angles: list[Floats], travel: list[Floats], export: Export, warn: Warn) -> float:
    """Infer whether unlabelled angles are degrees or (unwrapped) radians; return 1 unit in rad."""
    every, course = np.concatenate(angles), np.concatenate(travel)
    both = np.isfinite(every) & np.isfinite(course)
    as_degrees, as_radians = (
        np.cos(units.ANGLES[unit] * every[both] - course[both]).mean() if both.any() else np.nan
        for unit in ("deg", "rad")
    )
    largest = np.abs(every[np.isfinite(every)]).max(initial=0)
    # Small angles in degrees are all near zero, and would fit any travel along x.
    if largest > 2 * _FULL_TURN and as_degrees > _GOOD_FIT:
        warn("headings have no unit; as degrees they fit the direction of travel")
        return units.ANGLES["deg"]
    if largest > _FULL_TURN:
        if not (as_radians > _GOOD_FIT or all(map(_could_be_unwrapped, angles))):
            raise InputError(
                "headings pass 2 pi; if they are degrees, name the column heading_deg or give "
                "--angle-unit deg, and else --angle-unit rad"
            )
        warn("headings pass 2 pi, and are taken as unwrapped radians; see --angle-unit")
    elif as_radians < _POOR_FIT and not export.is_ours:
        warn("headings are taken as radians, but fit the travel badly; see --angle-unit")
    elif not export.of_robots:
        warn("headings have no unit, and are taken as radians")
    return 1


def _could_be_unwrapped(angle: Floats) -> bool:
    known = angle[np.isfinite(angle)]
    return bool((np.abs(known[:1]) < 2 * _FULL_TURN).all() and (abs(np.diff(known)) <= np.pi).all())
