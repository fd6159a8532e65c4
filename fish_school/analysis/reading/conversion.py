"""From a tracker's numbers to tracks in s, m and rad, saying whatever had to be assumed."""

from collections.abc import Mapping

import numpy as np

from fish_school.analysis.reading import headings, units
from fish_school.analysis.reading.columns import missing_column
from fish_school.analysis.reading.export import Column, Columns, Export
from fish_school.analysis.reading.export_format import ExportFormat
from fish_school.analysis.reading.tracks import Track, some_of, usual_step
from fish_school.common.errors import InputError
from fish_school.maths.arrays import Floats, Ints, Vectors
from fish_school.maths.geometry import Pose, heading_of, wrap

_DATES = {"ns": 1e17, "us": 1e14, "ms": 1e11}  # the least count since 1970 that is a recent date
_LONGEST_STEP = 1e4  # s
_FASTEST = 30.0  # m/s
_MARKS_OF_LOSS = (0, -1 - 1j)
_JUMP = 20  # usual steps


class Conversion:
    """Converts the individuals of one school, and collects `remarks` for the user."""

    def __init__(self, export: Export, given: ExportFormat) -> None:
        self.remarks: dict[str, None] = {}
        self._export, self._given = export, given
        self._individuals = export.individuals

    def tracks(self) -> dict[str, Track]:
        """Return each individual's track."""
        self._choose_floor()
        times, positions, rows = self._times(), {}, {}
        for name, columns in self._individuals.items():
            position = self._position(columns)
            rows[name] = _rows_in_order(name, times[name], position)
            times[name], positions[name] = times[name][rows[name]], position[rows[name]]
            self._drop_marks_of_loss(positions[name])
        travel = {name: headings.direction_of_travel(times[name], positions[name]) for name in rows}
        angles = {name: self._angles(self._individuals[name])[rows[name]] for name in rows}
        turned = self._headings(angles, travel)
        tracks = {name: Track(times[name], Pose(positions[name], turned[name])) for name in rows}
        self._check_speed(tracks)
        return tracks

    def _say(self, remark: str) -> None:
        self.remarks[remark] = None

    def _unit(self, column: Column, given: str | None, sizes: dict[str, float], flag: str) -> float:
        """Return the size of a column's unit, which the user or its heading gives."""
        text, _, own = column.heading
        if not given:
            return units.size_of(own, sizes, f"the unit of {text!r}, which {flag} can give")
        size = units.size_of(given, sizes, flag)
        if sizes.get(own, size) != size:
            self._say(f"{flag} {given} overrules the file's unit, {own}")
        return size

    def _choose_floor(self) -> None:
        """Motion capture often has y pointing up. The floor is then x and -z."""
        everyone = self._individuals.values()
        if "y" in self._given.columns or not all("z" in columns for columns in everyone):
            return
        y, z = (np.concatenate([each[axis].values for each in everyone]) for axis in "yz")
        known = np.isfinite(y) & np.isfinite(z)
        if known.any() and np.ptp(y[known]) < 0.2 * np.ptp(z[known]) and not self._export.of_robots:
            self._say("y hardly changes, so it is taken as up, and x and -z as the floor")
            self._individuals = {
                name: {role: each[role] for role in each.keys() & {"time", "frame", "x"}}
                | {"y": Column(each["y"].heading, -each["z"].values)}
                for name, each in self._individuals.items()
            }
        elif not self._export.of_robots:
            self._say("left out z: all is measured as seen from above")

    def _times(self) -> dict[str, Floats]:
        """Return each individual's times (s), in the file's order."""
        clocks = {name: self._clock(columns) for name, columns in self._individuals.items()}
        unstated = [column for column, size in clocks.values() if size is None]
        guess = self._unstated_time_unit(unstated) if unstated else 1.0
        # Dividing by the rate keeps 3 frames at 10 a second exactly 0.3 s.
        return {name: each.values / (1 / (size or guess)) for name, (each, size) in clocks.items()}

    def _clock(self, columns: Columns) -> tuple[Column, float | None]:
        """Return the column to go by, and the size (s) of its unit if that is stated."""
        given, time = self._given, columns.get("time")
        by_frames = given.fps or "frame" in given.columns
        if time and not by_frames and time.heading.unit not in units.FRAMES:
            if given.time_unit or time.heading.unit:
                return time, self._unit(time, given.time_unit, units.TIMES, "--time-unit")
            return time, None
        frames = columns.get("frame", time)
        if not (fps := given.fps or self._export.fps):
            if frames:
                raise InputError(
                    f"{frames.heading.text!r} counts frames; give their rate with --fps"
                )
            missing = missing_column("time", self._export.headings)
            raise InputError(f"{missing}, or if each row is a frame give their rate with --fps")
        if not given.fps:
            self._say(f"taking the file's rate of {fps:g} frames a second")
        rows = Column(columns["x"].heading, np.arange(len(columns["x"].values), dtype=float))
        return frames or rows, 1 / fps

    def _unstated_time_unit(self, columns: list[Column]) -> float:
        """Return 1 for times that can be seconds."""
        name = repr(columns[0].heading.text)
        times = [np.unique(each.values[np.isfinite(each.values)]) for each in columns]
        every = np.concatenate(times)
        for unit, least in _DATES.items():
            if every.size and least <= np.median(every) < 100 * least:
                self._say(f"{name} is too large for seconds, so it is taken as {unit} since 1970")
                return units.TIMES[unit]
        step = usual_step(times)
        remedy = "for ms, us or ns give --time-unit, and for frames --fps"
        if step >= _LONGEST_STEP:
            raise InputError(f"{name} grows by {step:g} a step, so it cannot be seconds; {remedy}")
        if step >= 1:
            self._say(f"{name} is taken as seconds, though it grows by {step:g} a step; {remedy}")
        elif not self._export.of_robots:
            self._say(f"{name} has no unit, and is taken as seconds")
        return 1.0

    def _position(self, columns: Columns) -> Vectors:
        position = np.empty(len(columns["x"].values), complex)
        position.real, position.imag = (self._metres(columns[axis]) for axis in "xy")
        position[~np.isfinite(position)] = complex(np.nan, np.nan)
        return position

    def _metres(self, column: Column) -> Floats:
        given, unit = self._given.length_unit, column.heading.unit
        if given or (unit and unit not in units.PIXELS):
            return column.values * self._unit(column, given, units.LENGTHS, "--length-unit")
        if unit:
            self._say(
                "lengths are in pixels, so read each m below as a pixel; "
                "give a pixel's size as in --length-unit 0.3mm"
            )
        elif not self._export.of_robots:
            self._say("lengths have no unit, and are taken as m; else give --length-unit")
        return column.values

    def _drop_marks_of_loss(self, position: Vectors) -> None:
        """Make NaN of the fixed place at which some trackers put a lost animal, by a jump."""
        for mark in () if self._export.of_robots else _MARKS_OF_LOSS:
            there, steps = position == mark, np.abs(np.diff(position))
            jumps, usual = steps[there[1:] != there[:-1]], steps[~(there[1:] | there[:-1])]
            jumps, usual = jumps[np.isfinite(jumps)], usual[np.isfinite(usual)]
            if jumps.size and usual.size and jumps.min() > _JUMP * np.median(usual) > 0:
                self._say(f"a jump to exactly ({mark.real:g}, {mark.imag:g}) is taken as lost")
                position[there] = complex(np.nan, np.nan)

    def _angles(self, columns: Columns) -> Floats:
        """Return an individual's headings in the file's unit, or NaN."""
        count = len(columns["x"].values)
        if "heading" in columns:
            return columns["heading"].values
        if {"qz", "qw"} <= columns.keys() and "heading" not in self._given.columns:
            zeros = Column(columns["x"].heading, np.zeros(count))
            parts = (columns.get(f"q{axis}", zeros).values.tolist() for axis in "xyzw")
            return np.array([*map(heading_of, *parts)])
        return np.full(count, np.nan)

    def _headings(self, angles: dict[str, Floats], travel: dict[str, Floats]) -> dict[str, Floats]:
        """Return headings (rad): the file's, and else the direction of travel."""
        columns = {name: each.get("heading") for name, each in self._individuals.items()}
        given = self._given.angle_unit
        unstated = [name for name, each in columns.items() if each and not each.heading.unit]
        guess = "rad"
        if unstated and not given:
            guess = self._unstated_angle_unit(
                *([of[n] for n in unstated] for of in (angles, travel))
            )
        found = {}
        for name, column in columns.items():
            if column and (given or column.heading.unit):
                size = self._unit(column, given, units.ANGLES, "--angle-unit")
            else:
                size = units.ANGLES[guess if column else "rad"]
            known = np.isfinite(angles[name])
            heading = np.where(known, size * angles[name], travel[name])
            if not known.any():
                self._say("there is no heading, so it is taken from the direction of travel")
            elif np.isfinite(heading[~known]).any():
                self._say("where a heading is missing, it is taken from the direction of travel")
            found[name] = headings.held(
                np.where(np.abs(heading) > 2 * np.pi, wrap(heading), heading)
            )
        if still := [name for name, each in found.items() if np.isnan(each).all()]:
            self._say(f"without heading or movement, {some_of(still)} count only by position")
        return found

    def _unstated_angle_unit(self, angles: list[Floats], travel: list[Floats]) -> str:
        unit = headings.angle_unit(angles, travel)
        if unit is None:
            raise InputError(
                "headings pass 2 pi; if they are degrees, name the column heading_deg or give "
                "--angle-unit deg, and else --angle-unit rad"
            )
        if unit == "deg":
            self._say("headings have no unit; as degrees they fit the direction of travel")
        elif any((np.abs(each[np.isfinite(each)]) > 2 * np.pi + 0.01).any() for each in angles):
            self._say("headings pass 2 pi, and are taken as unwrapped radians; see --angle-unit")
        elif not self._export.of_robots:
            self._say("headings have no unit, and are taken as radians")
        return unit

    def _check_speed(self, tracks: Mapping[str, Track]) -> None:
        """Catch lengths that were taken as metres, and are not."""
        if self._given.length_unit or any(c["x"].heading.unit for c in self._individuals.values()):
            return
        speeds = np.concatenate(
            [
                np.abs(np.diff(track.pose.position)) / np.diff(track.time)
                for track in tracks.values()
            ]
        )
        speeds = speeds[np.isfinite(speeds)]
        if speeds.size and (speed := np.median(speeds)) > _FASTEST:
            self._say(f"the usual speed comes to {speed:.3g} m/s; check --length-unit")


def _rows_in_order(name: str, time: Floats, position: Vectors) -> Ints:
    """Return the rows in order of time, each time once. A row that is repeated counts once."""
    timed = np.isfinite(time)
    if np.isfinite(position[~timed]).any():
        raise InputError(f"{name} has a pose with no time")
    rows = np.flatnonzero(timed)
    rows = rows[np.lexsort((np.isnan(position[rows]), time[rows]))]
    again = np.append(False, np.diff(time[rows]) == 0)[: len(rows)]
    differs = np.isfinite(position[rows]) & (position[rows] != np.roll(position[rows], 1))
    if (twice := time[rows][again & differs]).size:
        raise InputError(
            f"{name} has two poses at t = {twice[0]:.10g}; were times rounded? If it is several "
            "individuals, name the column that tells them apart with --column id=NAME"
        )
    return rows[~again]
