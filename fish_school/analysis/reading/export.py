"""What a tracker's file holds, in its own units."""

from dataclasses import dataclass
from typing import NamedTuple

from fish_school.analysis.reading.columns import Heading
from fish_school.maths.arrays import Floats


class Column(NamedTuple):
    """One individual's numbers under a heading. NaN or infinity is a lost value."""

    heading: Heading
    values: Floats


Columns = dict[str, Column]
"""One individual's columns, by role."""


@dataclass(frozen=True)
class Export:
    """One file."""

    individuals: dict[str, Columns]
    """By name, which is "" if the file gives none."""
    headings: list[Heading]
    """Of all columns, used or not."""
    fps: float | None = None
    """Frames a second, if the file says."""
    of_robots: bool = False
    """Whether it has the columns of our own format, whose units are known."""
