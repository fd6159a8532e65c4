"""Guessing which setting was meant by a key that is unknown where it stands."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple, get_args, get_origin

from fish_school.common.settings import Settings, in_unit, specs
from fish_school.rules.registry import BUILT_IN, find_rule
from fish_school.rules.rule import Rule
from fish_school.scenario.model import Scenario
from fish_school.scenario.parsing import UnknownKeyError

_SYNONYMS = {
    "heading": "yaw theta th angle orientation rotation direction psi phi",
    "speed": "velocity vel v",
    "acceleration": "accel acc",
    "max": "maximum top",
    "min": "minimum",
    "radius": "r diameter",
    "duration": "time",
    "dt": "timestep time_step",
    "delay": "latency lag",
    "loss": "drop dropout",
    "goal": "target destination",
    "arena": "bounds boundary room",
    "robots": "fish agents count n num_robots",
    "rule": "behaviour behavior algorithm",
    "profile": "model",
    "name": "id",
    "namespace": "ns",
    "x": "position pos pose",
}
_OUR_WORD = {other: ours for ours, others in _SYNONYMS.items() for other in others.split()}
_UNIT_ENDING = re.compile(r"_(deg|degrees?|rad|radians?|[cm]?m|m?s|secs?|seconds|mps)$")

# How alike two names are, up to 1. A guess in another section needs more than one in this.
_SYNONYM, _PART = 0.95, 0.8
_LEAST_HERE, _LEAST_ELSEWHERE = 0.7, 0.85


class _Setting(NamedTuple):
    section: str
    """With a dot at its end, but for the top level. An item of a list is number 0."""
    name: str
    unit: str
    rules: tuple[str, ...] = ()
    """The rules that have it, if the one in use does not."""

    def seen_from(self, section: str) -> str:
        key = repr((self.section + self.name).removeprefix(section))
        level = " at the top level" if section and not self.section else ""
        owners = f" of the rule {' or '.join(self.rules)}" if self.rules else ""
        return key + level + owners + in_unit(self.unit)


def explained(error: UnknownKeyError, rule: type[Rule], rule_name: str) -> str:
    """Say what is wrong with a key, in a scenario whose rule this is."""
    section = error.entry.key.removesuffix(error.name)
    first, dot, rest = error.name.partition(".")
    if dot and first in error.choices:
        return f"unknown key; dots are for overrides, so write `{first}: {{{rest}: ...}}`"
    choices = f"choices: {', '.join(sorted(error.choices))}"
    if section == "rule." and (owners := _rules_by_key().get(error.name)):
        return (
            f"unknown key of {rule_name}; it belongs to the rule {' or '.join(owners)} ({choices})"
        )
    guess = guess_key(error.name, re.sub(r"\.\d+\.", ".0.", section), rule)
    return f"unknown key; did you mean {guess}? ({choices})" if guess else f"unknown key; {choices}"


def guess_key(name: str, section: str, rule: type[Rule], least: float = _LEAST_HERE) -> str:
    """Name the settings that are most like `name`; empty if none is, or it is right."""
    ranked: dict[tuple[float, bool], list[_Setting]] = {}
    for each in _every_setting(rule):
        here = each.section == section and not each.rules
        if here and name == each.name:
            return ""
        likeness = _likeness(name, each.name)
        if likeness >= (least if here else max(least, _LEAST_ELSEWHERE)):
            nearness = 0.1 if here else 0.02 * bool(section and each.section.startswith(section))
            ranked.setdefault((likeness + nearness, ".0." not in each.section), []).append(each)
    return " or ".join(each.seen_from(section) for each in ranked[max(ranked)]) if ranked else ""


def _likeness(name: str, ours: str) -> float:
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|[-. ]", "_", name).lower()
    if name == ours:
        return 1.0
    stem, our_stem = _UNIT_ENDING.sub("", name), _UNIT_ENDING.sub("", ours)
    words, our_words = set(stem.split("_")), set(our_stem.split("_"))
    translated = {_OUR_WORD.get(word, word) for word in words}
    if our_words in (words, translated, {_OUR_WORD.get(stem)}):
        return _SYNONYM
    is_part = our_words < words or words < our_words or translated < our_words
    return max(SequenceMatcher(None, stem[:100], our_stem).ratio(), _PART * is_part)


def _every_setting(rule: type[Rule]) -> Iterator[_Setting]:
    yield from _settings_of(Scenario, "")
    yield _Setting("rule.", "name", "")
    yield from _settings_of(rule, "rule.")
    for name, owners in _rules_by_key().items():
        if name not in specs(rule):
            yield _Setting("rule.", name, "", owners)


def _rules_by_key() -> dict[str, tuple[str, ...]]:
    owners: dict[str, tuple[str, ...]] = {}
    for rule in BUILT_IN:
        for name in specs(find_rule(rule)):
            owners[name] = (*owners.get(name, ()), rule)
    return owners


def _settings_of(kind: object, section: str) -> Iterator[_Setting]:
    if isinstance(kind, type) and not get_args(kind) and issubclass(kind, Settings):
        for name, spec in specs(kind).items():
            yield _Setting(section, name, spec.unit)
            if spec.type is not Rule:
                yield from _settings_of(spec.type, f"{section}{name}.")
    for inner in get_args(kind):  # the items of a list, or the alternatives of a union
        yield from _settings_of(inner, f"{section}0." if get_origin(kind) is tuple else section)
