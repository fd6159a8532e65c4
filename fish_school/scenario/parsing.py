"""Turning entries into settings, by the types that the settings declare."""

from collections.abc import Collection, Mapping
from dataclasses import MISSING
from decimal import Decimal
from typing import Any, TypeVar, get_args, get_origin

from fish_school.common.errors import InputError, suggest
from fish_school.common.settings import AUTO, TYPE_WORDS, SettingError, Settings, in_unit, specs
from fish_school.scenario.entries import Entry

Group = TypeVar("Group", bound=Settings)

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_HINTS = {",": "write decimals with a point", "%": "write 30% as 0.3"}


class UnknownKeyError(InputError):
    """A section has a key, `name`, that is not among its valid keys, `choices`."""

    name: str
    entry: Entry
    choices: Collection[str]


def check_keys(section: Entry, choices: Collection[str]) -> None:
    """Refuse a key that is not among the choices."""
    for name, entry in section.mapping().items():
        if name not in choices:
            error = UnknownKeyError(*entry.error(f"unknown key; {suggest(name, choices)}").args)
            error.name, error.entry, error.choices = name, entry, choices
            raise error


def build(
    group: type[Group],
    entry: Entry,
    defaults: Mapping[str, Any] | None = None,
    ready: Mapping[str, Any] | None = None,
) -> Group:
    """Make a group of settings from a section.

    `defaults` apply to keys that the user omitted. `ready` holds values that the caller has already
    parsed. A key of `ready` that is not a setting of the group is accepted, and then ignored.
    """
    known, ready = specs(group), ready or {}
    check_keys(entry, {*known, *ready})
    values = dict(defaults or {})
    for name, child in entry.mapping().items():
        if name in ready:
            continue
        spec = known[name]
        if spec.may_be_auto and isinstance(child.value, str):
            values[name] = _parse_boolean_or_auto(child, child.value.strip().lower())
        elif child.value is not None or (spec.type in TYPE_WORDS and spec.default is not None):
            values[name] = parse(spec.type, child, spec.unit)
    values |= {name: value for name, value in ready.items() if name in known}
    for name, spec in known.items():
        if spec.default is MISSING and name not in values:
            raise entry.error(f"the key {name!r} is missing")
    try:
        return group(**values)
    except SettingError as error:
        raise entry.nearest(error.key).error(error.problem) from error


def parse(kind: Any, entry: Entry, unit: str = "") -> Any:
    """Read an entry as a value of the type `kind`. Errors name the `unit` of its numbers."""
    if get_origin(kind) is tuple:
        return _parse_list(get_args(kind), entry, unit)
    if isinstance(kind, type) and issubclass(kind, Settings):
        return build(kind, entry)
    wanted = TYPE_WORDS.get(kind, "one word") + in_unit(unit)
    if not isinstance(entry.value, str):
        found = "nothing" if entry.value is None else "a list or a section"
        raise entry.error(f"must be {wanted}, not {found}")
    try:
        return _parse_text(kind, entry.value.strip())
    except (ArithmeticError, KeyError, ValueError):
        hint = next((f"; {hint}" for sign, hint in _HINTS.items() if sign in entry.value), "")
        raise entry.error(f"must be {wanted}, not {entry.value[:40]!r}{hint}") from None


def _parse_boolean_or_auto(entry: Entry, word: str) -> bool | None:
    if word != AUTO and word not in _BOOLEANS:
        raise entry.error(f"must be true, false or {AUTO}, not {word[:40]!r}")
    return _BOOLEANS.get(word)


def _parse_list(kinds: tuple[Any, ...], entry: Entry, unit: str) -> tuple[Any, ...]:
    if not isinstance(entry.value, list):
        raise entry.error(f"must be a list{in_unit(unit)}")
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(entry.value)
    if len(kinds) != len(entry.value):
        raise entry.error(
            f"must be a list of {len(kinds)} values{in_unit(unit)}, not {len(entry.value)}"
        )
    return tuple(parse(kind, item, unit) for kind, item in zip(kinds, entry.value, strict=True))


def _parse_text(kind: Any, text: str) -> Any:
    if kind is bool:
        return _BOOLEANS[text.lower()]
    if kind not in (int, float):
        return text
    # Decimal keeps every digit of a long seed. Word processors turn a hyphen into U+2212.
    number = Decimal(text.replace("\N{MINUS SIGN}", "-"))
    if not abs(number) < 1e300 or (kind is int and number != number.to_integral_value()):
        raise ValueError(text)
    return kind(number)
