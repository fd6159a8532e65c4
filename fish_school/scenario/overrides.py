"""Overrides of the form `a.b=value`: parsing them, and resolving their precedence."""

import json
from collections.abc import Iterable, Mapping, Sequence

from fish_school.common.errors import InputError, Warn, warn_user
from fish_school.scenario.entries import Entry, read_yaml


def read_override(override: str, source: str = "override") -> Entry:
    """Read `a.b=value`, where the value is YAML."""
    key, equals, text = override.partition("=")
    names = [name.strip() for name in key.split(".")]
    if not equals or not all(names) or len(names) > 11:
        raise InputError(f"{override!r} is not of the form key=value, as in motion.speed=0.1")
    return read_yaml(text.strip(), source, ".".join(names))


def shorthand_overrides(
    arguments: Mapping[str, str | None], spelt_out: Sequence[str] = ()
) -> list[str]:
    """Return the overrides for flags such as `--seed`, or launch arguments such as `seed:=`.

    The explicit `key=value` overrides in `spelt_out` take precedence, and end the returned list.
    """
    keys = {key: key for key in ("robots", "seed", "duration", "namespace")} | {"rule": "rule.name"}
    others, flags = {entry.key: entry for entry in map(read_override, spelt_out)}, []
    for name, key in keys.items():
        if (text := arguments.get(name)) is None:
            continue
        flag = f"{key}={json.dumps(text, ensure_ascii=False)}"
        if other := _value_of(others, key):
            _warn_if_different(read_override(flag), other, warn_user)
        else:
            flags.append(flag)
    return [*flags, *spelt_out]


def effective_overrides(layers: Iterable[Iterable[str]], source: str, warn: Warn) -> list[Entry]:
    """Return the overrides that take effect, each section before the keys within it.

    Order matters only for a key that is given twice. The last value then wins: silently if it is
    in a later layer, and with a warning if both are in the same layer.
    """
    effective: dict[str, Entry] = {}
    for layer in layers:
        own: dict[str, Entry] = {}
        for new in _sections_first(read_override(override, source) for override in layer):
            if old := _value_of(own, new.key):
                _warn_if_different(old, new, warn)
            own[new.key] = new
        effective = {key: old for key, old in effective.items() if not _value_of(own, key)} | own
    return _sections_first(effective.values())


def _sections_first(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: entry.key.split("."))


def _value_of(overrides: Mapping[str, Entry], key: str) -> Entry | None:
    """Return the value that overrides give a key, by itself or within a section."""
    if key in overrides:
        return overrides[key]
    section, _, name = key.rpartition(".")
    outer = _value_of(overrides, section) if section else None
    return outer.children().get(name) if outer else None


def _warn_if_different(unused: Entry, used: Entry, warn: Warn) -> None:
    if unused.text != used.text:
        warn(f"{used.key} is given twice; using {used.text}, and not {unused.text}")
