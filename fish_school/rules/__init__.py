"""Schooling rules: neighbours in, desired velocity out. This exports all that a new rule needs."""

from fish_school.common.settings import SettingError, setting
from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import direction, unit, wrap
from fish_school.rules.neighbours import Neighbours
from fish_school.rules.rule import Fish, MetricRule, Rule, Zone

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
