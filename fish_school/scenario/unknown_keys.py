"""Error messages for unknown keys, which name the section where a misplaced key belongs."""

from fish_school.common.errors import suggest
from fish_school.common.settings import flatten, specs
from fish_school.rules.registry import BUILT_IN, find_rule
from fish_school.scenario.model import Scenario
from fish_school.scenario.parsing import UnknownKeyError


def explain_unknown_key(error: UnknownKeyError) -> str:
    """Return what is wrong with a key, and the keys that are valid in its place."""
    first, dot, rest = error.name.partition(".")
    if dot and first in error.choices:
        return f"unknown key; dots are for overrides, so write `{first}: {{{rest}: ...}}`"
    return f"unknown key; {where_it_belongs(error.name) or suggest(error.name, error.choices)}"


def where_it_belongs(name: str) -> str:
    """Return a phrase that names the settings called `name`, in any section; empty if none is."""
    if rules := [rule for rule in BUILT_IN if name in specs(find_rule(rule))]:
        return f"'rule.{name}' is a setting of {' and '.join(rules)}"
    keys = [repr(key) for key, _, _ in flatten(Scenario()) if key.rpartition(".")[2] == name]
    return f"did you mean {' or '.join(keys)}?" if keys else ""
