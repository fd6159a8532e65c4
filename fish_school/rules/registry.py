"""Finding rules: built-in ones, other packages' entry points, and `module:Class`."""

import inspect
from dataclasses import MISSING, Field
from importlib.metadata import entry_points
from pkgutil import resolve_name

from fish_school.common.errors import InputError, suggest
from fish_school.common.settings import specs
from fish_school.rules.rule import Rule

ENTRY_POINT_GROUP = "fish_school.rules"
BUILT_IN = {
    "aoki": "fish_school.rules.huth_wissel:Aoki",
    "barbaro": "fish_school.rules.barbaro:Barbaro",
    "bhooshan": "fish_school.rules.bhooshan:Bhooshan",
    "cohesive": "fish_school.rules.cohesive:Cohesive",
    "couzin": "fish_school.rules.couzin:Couzin",
    "huth_wissel": "fish_school.rules.huth_wissel:HuthWissel",
    "sync": "fish_school.rules.sync:Sync",
    "viscido": "fish_school.rules.viscido:Viscido",
    "weighted_zones": "fish_school.rules.weighted_zones:WeightedZones",
}


def installed_rules() -> dict[str, str]:
    """Return each rule's name with its `module:Class`. Plugins cannot replace built-in rules."""
    plugins = {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}
    return dict(sorted((plugins | BUILT_IN).items()))


def name_of(rule: Rule) -> str:
    """Return a name by which `find_rule` finds this rule's class."""
    target = f"{type(rule).__module__}:{type(rule).__qualname__}"
    return next((name for name, each in BUILT_IN.items() if each == target), target)


def find_rule(name: str) -> type[Rule]:
    """Import the rule that has this name, or that is given as `module:Class`."""
    target = name if ":" in name else BUILT_IN.get(name) or installed_rules().get(name)
    if target is None:
        raise InputError(f"no rule is called {name!r}; {suggest(name, installed_rules())}")
    try:
        rule = resolve_name(target)
    except Exception as error:  # importing runs another package's code
        raise InputError(
            f"cannot load {target!r} ({type(error).__name__}: {error}); "
            "is its package installed, or its folder on PYTHONPATH?"
        ) from error
    if not (isinstance(rule, type) and issubclass(rule, Rule)):
        raise InputError(f"{target!r} is not a subclass of fish_school.rules.Rule")
    if inspect.isabstract(rule):
        raise InputError(f"{target!r} has no steer method")
    if any(isinstance(value, Field) for value in vars(rule).values()):
        raise InputError(f"{target!r} has settings, so it needs @dataclass(frozen=True)")
    if any(spec.default is MISSING for spec in specs(rule).values()):
        raise InputError(f"every setting of {target!r} needs a default")
    return rule
