"""What a fish wants: neighbours in, desired velocity out. This is all that a new rule needs."""

from fish_school.geometry import Floats, Vectors, direction, unit, wrap
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, MetricRule, Rule, Zone
from fish_school.settings import SettingError, setting

__all__ = [
    "Fish",
    "Floats",
    "MetricRule",
    "Neighbours",
    "Rule",
    "SettingError",
    "Vectors",
    "Zone",
    "direction",
    "setting",
    "unit",
    "wrap",
]
