"""The user's options for reading a tracker's files: columns, units and frame rate."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from fish_school.analysis.reading import units
from fish_school.analysis.reading.columns import USUAL_NAMES
from fish_school.common.errors import InputError, suggest


@dataclass(frozen=True)
class ExportFormat:
    """The flags of `analyze`, and the keywords of `load_run`. Each overrules the file."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """Column labels by role. An empty label means that no column has that role."""
    length_unit: str | None = None
    time_unit: str | None = None
    angle_unit: str | None = None
    fps: float | None = None

    def __post_init__(self) -> None:
        for role in self.columns.keys() - USUAL_NAMES.keys():
            raise InputError(f"--column: {role!r} is not a role; {suggest(role, USUAL_NAMES)}")
        if self.fps is not None and not 1e-6 < self.fps < math.inf:
            raise InputError(f"--fps must be a number above 0, not {self.fps}")
        if self.fps and self.time_unit:
            raise InputError("give --fps for frames or --time-unit for times, but not both")
        for unit, sizes, flag in [
            (self.length_unit, units.LENGTHS, "--length-unit"),
            (self.time_unit, units.TIMES, "--time-unit"),
            (self.angle_unit, units.ANGLES, "--angle-unit"),
        ]:
            if unit is not None:
                units.size_of(unit, sizes, flag)
