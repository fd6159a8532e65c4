"""What a tracker's file holds, in its own units."""

from dataclasses import dataclass
from typing import NamedTuple

from fish_school.analysis.reading.columns import Label
from fish_school.analysis.reading.units import size_of
from fish_school.common.errors import Warn
from fish_school.maths.arrays import Floats


class Column(NamedTuple):
    """One individual's numbers under a label. NaN or infinity is a lost value."""

    label: Label
    values: Floats

    def unit_size(self, given: str | None, sizes: dict[str, float], flag: str, say: Warn) -> float:
        """Return the size of the unit that is `given` by a flag, or else by the label."""
        text, _, own = self.label
        if not given:
            return size_of(own, sizes, f"the unit of {text!r}, which {flag} can give")
        size = size_of(given, sizes, flag)
        if sizes.get(own, size) != size:
            say(f"{flag} {given} overrules the file's unit, {own}")
        return size


Columns = dict[str, Column]
"""One individual's columns, by role."""


@dataclass(frozen=True)
class Export:
    """One file."""

    individuals: dict[str, Columns]
    """By name, which is "" if the file gives none."""
    labels: list[Label]
    """Of all columns, used or not."""
    fps: float | None = None
    """Frames a second, if the file says."""
    of_robots: bool = False
    """Whether it has the columns of our own format, whose units are known."""
    is_ours: bool = False
    """Whether it is just as we write it, so that nothing in it needs to be doubted."""
