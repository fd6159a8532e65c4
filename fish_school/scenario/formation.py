"""The section `formation` of a scenario: the shape that the school keeps."""

from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from fish_school.common.settings import SettingError, Settings, setting
from fish_school.maths.arrays import Vectors
from fish_school.scenario.shapes import SHAPES

ShapeName = Literal["line", "column", "wedge", "ring", "grid", "custom", "none"]
SHAPE_NAMES: tuple[str, ...] = get_args(ShapeName)
MAX_SLOTS = 100
MAX_SPACING = 20.0  # m
_MAX_OFFSET = 1000.0  # m
_DEFAULT_SPACING = 0.9  # m
_ROUNDING = 1e-9  # m


@dataclass(frozen=True)
class Formation(Settings):
    """The shape and spacing of a formation. By default there is none, and the rule steers."""

    shape: ShapeName | None = setting(
        None,
        "shape to keep; `line` is abreast, and `column` is single file. By default `custom` if "
        "`points` is set, and otherwise `none`",
    )
    spacing: float | None = setting(
        None,
        f"distance between neighbouring slots of a named shape; by default {_DEFAULT_SPACING}, or "
        "more if the guard needs it",
        unit="m",
        above=0,
        most=MAX_SPACING,
    )
    points: tuple[tuple[float, float], ...] = setting(
        (),
        "slots of the `custom` shape, each as [ahead, left], filled in the order listed",
        unit="m",
    )

    @property
    def name(self) -> str:
        """The shape's name, with the default resolved."""
        return self.shape or ("custom" if self.points else "none")

    @property
    def capacity(self) -> int:
        """The largest number of robots that the shape can hold."""
        return len(self.points) if self.name == "custom" else MAX_SLOTS

    def with_shape(self, order: str) -> "Formation":
        """Return a copy changed by the order `NAME [SPACING]`. An omitted spacing (m) is kept."""
        name, _, spacing = order.lower().partition(" ")
        changes: dict[str, Any] = {"shape": name}
        if spacing and name in ("custom", "none"):
            raise SettingError("spacing", f"means nothing for the shape {name}")
        try:
            changes["spacing"] = float(spacing) if spacing else self.spacing
        except ValueError:
            raise SettingError(
                "spacing", f"must be a number (in m), not {spacing[:40]!r}"
            ) from None
        return replace(self, **changes)

    def slots(self, count: int, least_spacing: float) -> Vectors:
        """Return the slots (m) of `count` robots, about their centroid, x ahead and y left."""
        if self.name == "custom":
            slots = self._custom_slots[:count]
        else:
            slots = (self.spacing or max(_DEFAULT_SPACING, least_spacing)) * SHAPES[self.name](
                count
            )
        return slots - slots.mean()

    def check_for(self, count: int, least_spacing: float) -> None:
        """Refuse a shape that `count` robots cannot keep, if they need `least_spacing` (m)."""
        if count > MAX_SLOTS:
            raise SettingError("shape", f"can hold at most {MAX_SLOTS} robots, not {count}")
        too_close = f"too close for these robots; the least that works is {least_spacing:.2f} m"
        if self.name != "custom":
            if self.spacing and self.spacing < least_spacing - _ROUNDING:
                raise SettingError("spacing", f"{self.spacing:g} m is {too_close}")
            return
        if len(self.points) < count:
            problem = f"too few: {count} robots need {count} points, not {len(self.points)}"
            raise SettingError("points", problem)
        points = self._custom_slots[:count]
        apart = np.abs(points[:, None] - points)
        for later, earlier in np.argwhere(np.tril(apart < least_spacing - _ROUNDING, -1)):
            problem = f"is {apart[later, earlier]:.3g} m from {list(self.points[earlier])}"
            raise SettingError(f"points.{later}", f"{problem}, which is {too_close}")

    def check(self) -> None:
        """Reject too many points, or points too far from the origin."""
        if len(self.points) > MAX_SLOTS:
            raise SettingError("points", f"more than the limit of {MAX_SLOTS}")
        if not np.abs(self._custom_slots).max(initial=0) <= _MAX_OFFSET:
            raise SettingError("points", f"must be within {_MAX_OFFSET:,.0f} m of [0, 0]")

    @property
    def _custom_slots(self) -> Vectors:
        return np.array([complex(*point) for point in self.points], complex)
