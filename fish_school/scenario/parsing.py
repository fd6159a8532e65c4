"""Turning entries into settings, by the types that the settings declare."""

from collections.abc import Mapping
from dataclasses import MISSING
from decimal import Decimal
from typing import Any, TypeVar, get_args, get_origin

from fish_school.common.errors import suggest
from fish_school.common.settings import TYPE_WORDS, SettingError, Settings, specs
from fish_school.scenario.entries import Entry

Group = TypeVar("Group", bound=Settings)

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def build(
    group: type[Group],
    entry: Entry,
    defaults: Mapping[str, Any] | None = None,
    ready: Mapping[str, Any] | None = None,
) -> Group:
    """Make a group of settings from a section.

    `defaults` yield to what the user wrote. `ready` holds values that the caller has read
    itself; one that is no setting of the group is allowed as a key, and left out.
    """
    known, ready = specs(group), ready or {}
    values = dict(defaults or {})
    for name, child in entry.mapping().items():
        if name in ready:
            continue
        if name not in known:
            raise child.error(f"unknown key; {suggest(name, [*{*known, *ready}])}")
        spec = known[name]
        if child.value is not None or (spec.type in TYPE_WORDS and spec.default is not None):
            values[name] = parse(spec.type, child)
    values |= {name: value for name, value in ready.items() if name in known}
    for name, spec in known.items():
        if spec.default is MISSING and name not in values:
            raise entry.error(f"the key {name!r} is missing")
    try:
        return group(**values)
    except SettingError as error:
        raise entry.nearest(error.key).error(error.problem) from error


def parse(kind: Any, entry: Entry) -> Any:
    """Read an entry as a value of the type `kind`."""
    if get_origin(kind) is tuple:
        return _parse_list(get_args(kind), entry)
    if isinstance(kind, type) and issubclass(kind, Settings):
        return build(kind, entry)
    wanted = TYPE_WORDS.get(kind, "one word")
    if not isinstance(entry.value, str):
        found = "nothing" if entry.value is None else "a list or a section"
        raise entry.error(f"must be {wanted}, not {found}")
    try:
        return _parse_text(kind, entry.value.strip())
    except (ArithmeticError, KeyError, ValueError):
        hint = "; write decimals with a point" if "," in entry.value else ""
        raise entry.error(f"must be {wanted}, not {entry.value[:40]!r}{hint}") from None


def _parse_list(kinds: tuple[Any, ...], entry: Entry) -> tuple[Any, ...]:
    if not isinstance(entry.value, list):
        raise entry.error("must be a list")
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(entry.value)
    if len(kinds) != len(entry.value):
        raise entry.error(f"must be a list of {len(kinds)} values, not {len(entry.value)}")
    return tuple(parse(kind, item) for kind, item in zip(kinds, entry.value, strict=True))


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
