"""The contents of a tracker's file, in the file's own units."""

from dataclasses import dataclass
from typing import NamedTuple

from fish_school.analysis.reading.columns import Label
from fish_school.analysis.reading.units import size_of
from fish_school.common.errors import Warn
from fish_school.maths.arrays import Floats


class Column(NamedTuple):
    """One individual's values in one column. NaN or infinity marks a lost value."""

    label: Label
    values: Floats

    def unit_size(self, given: str | None, sizes: dict[str, float], flag: str, warn: Warn) -> float:
        """Return the column's unit in SI: the one `given` with `flag`, or else the label's."""
        text, _, own = self.label
        if not given:
            return size_of(own, sizes, f"the unit of {text!r}, which {flag} can give")
        size = size_of(given, sizes, flag)
        if sizes.get(own, size) != size:
            warn(f"{flag} {given} overrules the file's unit, {own}")
        return size


Columns = dict[str, Column]
"""One individual's columns, by role."""


class Conventions(NamedTuple):
    """The metadata that a file states outside its columns."""

    fps: float | None = None
    """Frames per second."""
    length_unit: str = ""
    rotation: str = ""
    """The meaning of three rotation columns: an Euler order such as `XYZ`, or `ROTATION_VECTOR`."""
    up: str = "z"
    """The vertical axis, by the default of the program that wrote the file."""


@dataclass(frozen=True)
class Export:
    """The columns and metadata of one tracker file, or of several that have been merged."""

    individuals: dict[str, Columns]
    """By name, which is "" if the file gives none."""
    labels: list[Label]
    """The labels of all columns, used or not."""
    conventions: Conventions = Conventions()  # noqa: RUF009 (a tuple)
    of_robots: bool = False
    """Whether the file has the columns robot, x and y of our own format, whose units are known."""
    is_ours: bool = False
    """Whether the file is exactly as `CsvWriter` writes it, so plausibility checks are skipped."""
