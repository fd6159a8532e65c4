"""One definition of each setting: a frozen dataclass field with type, unit, range and help.

Validation, the scenario reader, ROS parameters and the reference tables all read it from here.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, field, fields
from functools import cache
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from fish_school.common.errors import InputError, suggest

AUTO = "auto"
"""The value of an unset boolean setting where null is unavailable, as in a ROS parameter."""


class SettingError(InputError):
    """A setting has a bad value. `key` is its dotted key; the reader adds the file and line."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")
        self.key = key
        self.problem = problem

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.key, self.problem)  # so that it can come from a worker process


def setting(
    default: Any,
    help: str,
    *,
    unit: str = "",
    above: float | None = None,
    least: float | None = None,
    most: float | None = None,
) -> Any:
    """Declare a setting. Numbers must be greater than `above`, and from `least` to `most`."""
    details = {"help": help, "unit": unit, "above": above, "least": least, "most": most}
    return field(default=default, metadata={"setting": details})


def derived(default: Any) -> Any:
    """Declare a field that is not a setting: the program fills it in, and files never hold it."""
    return field(default=default, compare=False, metadata={"derived": True})


@dataclass(frozen=True)
class Spec:
    """The name, type, default, help text, unit and range of one setting."""

    name: str
    type: Any
    default: Any
    help: str = ""
    unit: str = ""
    above: float | None = None
    least: float | None = None
    most: float | None = None

    @property
    def choices(self) -> tuple[str, ...]:
        """The words allowed, if the type is a Literal."""
        return get_args(self.type) if get_origin(self.type) is Literal else ()

    @property
    def may_be_auto(self) -> bool:
        """Whether this is a boolean that the program decides unless the user sets it."""
        return self.type is bool and self.default is None

    def as_written(self, value: Any) -> Any:
        """Return a value of this setting as users write it."""
        return AUTO if value is None and self.may_be_auto else value

    @property
    def allowed(self) -> str:
        """The allowed values in words; empty if every value of the type is allowed."""
        bounds = {"above": self.above, "at least": self.least, "at most": self.most}
        return " or ".join(self.choices) or " and ".join(
            f"{word} {bound:.10g}" for word, bound in bounds.items() if bound is not None
        )

    def problem(self, value: Any) -> str | None:
        """Return why `value` is invalid for this setting, or None if it is valid."""
        if value is None and self.default is None:
            return None
        if self.choices and value not in self.choices:
            return f"{value!r} is unknown; {suggest(str(value), self.choices)}"
        if self.type in (bool, str) and not isinstance(value, self.type):
            return f"must be {TYPE_WORDS[self.type]}, not {value!r}"
        return self._number_problem(value) if self.type in (int, float) else None

    def _number_problem(self, value: Any) -> str | None:
        kind: type = numbers.Integral if self.type is int else numbers.Real
        number: Any = value
        if isinstance(value, bool) or not isinstance(value, kind) or not abs(number) < math.inf:
            return f"must be {TYPE_WORDS[self.type]}{in_unit(self.unit)}, not {value!r}"
        if (
            (self.above is not None and number <= self.above)
            or (self.least is not None and number < self.least)
            or (self.most is not None and number > self.most)
        ):
            return f"must be {self.allowed}{in_unit(self.unit)}, not {value}"
        return None


TYPE_WORDS = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}


def in_unit(unit: str) -> str:
    """Return a suffix such as " (in m)" for an error message; empty if there is no unit."""
    return f" (in {unit.replace('deg', 'degrees')})" if unit else ""


@dataclass(frozen=True)
class Settings:
    """A group of settings. An instance is always valid, since construction validates it."""

    def __post_init__(self) -> None:
        for spec in specs(type(self)).values():
            if problem := spec.problem(getattr(self, spec.name)):
                raise SettingError(spec.name, problem)
        self.check()

    def check(self) -> None:
        """Raise SettingError if the settings are inconsistent with one another."""


def specs(group: type) -> dict[str, Spec]:
    """Return the settings of a Settings class by name. `X | None` is reported as X."""
    return _specs(group)


@cache
def _specs(group: Any) -> dict[str, Spec]:
    hints = get_type_hints(group)
    found = {}
    for item in filter(lambda item: item.init and "derived" not in item.metadata, fields(group)):
        hint = hints[item.name]
        if get_origin(hint) in (Union, UnionType) and type(None) in get_args(hint):
            hint = get_args(hint)[0]
        default = item.default if item.default_factory is MISSING else item.default_factory()
        found[item.name] = Spec(item.name, hint, default, **_details(group, item.name))
    return found


def _details(group: type, name: str) -> dict[str, Any]:
    """Return help, unit and range, which a subclass that only changes a default inherits."""
    declared = (vars(each).get("__dataclass_fields__", {}).get(name) for each in group.__mro__)
    return next(
        (item.metadata["setting"] for item in declared if item and "setting" in item.metadata), {}
    )


def flatten(group: Settings, prefix: str = "") -> Iterator[tuple[str, Spec, Any]]:
    """Yield the dotted key, the spec and the value of each setting, nested groups included."""
    for name, spec in specs(type(group)).items():
        value = getattr(group, name)
        if isinstance(value, Settings):
            yield from flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, spec, value
