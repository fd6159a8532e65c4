"""Settings as a table for people: `fish-school rules` and the manual both print it."""

from dataclasses import MISSING
from typing import Any

from fish_school.common.settings import Settings, specs

HEADER = ("key", "default", "unit", "allowed", "meaning")


def _as_yaml(value: Any) -> str:
    if value is MISSING:
        return "required"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.6g}"
    return "" if value in (None, ()) or isinstance(value, Settings) else str(value)


def settings_table(group: type[Settings]) -> list[tuple[str, ...]]:
    """Return a row under HEADER for each setting of a group."""
    return [
        (spec.name, _as_yaml(spec.as_written(spec.default)), spec.unit, spec.allowed, spec.help)
        for spec in specs(group).values()
    ]
