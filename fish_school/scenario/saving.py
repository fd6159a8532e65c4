"""A scenario as YAML that loads to the same scenario. Defaults are left out."""

import hashlib
from dataclasses import MISSING, replace
from pathlib import Path
from typing import Any

import yaml

from fish_school.common.settings import Settings, specs
from fish_school.rules.registry import name_of
from fish_school.rules.rule import Rule
from fish_school.scenario.bases import Base
from fish_school.scenario.map_file import write_map
from fish_school.scenario.model import Scenario
from fish_school.scenario.profiles import PROFILES

SAVED_SCENARIO, SAVED_MAP = "scenario.yaml", "map.yaml"
"""Their names in a bag's folder."""


def save_scenario(scenario: Scenario, folder: Path) -> None:
    """Write a scenario into a folder, with a copy of its map, so that the folder stands alone."""
    if scenario.world.occupancy:
        write_map(scenario.world.occupancy, folder / SAVED_MAP)
    (folder / SAVED_SCENARIO).write_text(as_yaml(scenario, SAVED_MAP), encoding="utf-8")


def digest(scenario: Scenario) -> str:
    """Return a hash that changes with the settings and the map's floor, but not with its path."""
    occupancy = scenario.world.occupancy
    return hashlib.sha256(
        as_yaml(scenario, occupancy.digest if occupancy else "").encode()
    ).hexdigest()


def as_yaml(scenario: Scenario, map_name: str = "") -> str:
    """Return the text of a scenario file. If it has a map, `map_name` can stand for its path."""
    if not isinstance(scenario.robots, int):  # each robot's base is written in full
        scenario = replace(scenario, base=Base())
    tree = {"version": scenario.version} | as_plain_data(scenario)
    if scenario.world.map and map_name:
        tree["world"]["map"] = map_name
    return str(yaml.safe_dump(tree, sort_keys=False, default_flow_style=None, allow_unicode=True))


def as_plain_data(value: Any) -> Any:
    """Return settings, lists and numpy's numbers as what YAML can hold."""
    if isinstance(value, dict):
        return {key: as_plain_data(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [*map(as_plain_data, value)]
    if not isinstance(value, Settings):
        return value.tolist() if hasattr(value, "tolist") else value
    defaults = {name: spec.default for name, spec in specs(type(value)).items()}
    if isinstance(value, Base):
        defaults |= PROFILES[value.profile]
    tree = {"name": name_of(value)} if isinstance(value, Rule) else {}
    for name, default in defaults.items():
        if default is MISSING or getattr(value, name) != default:
            tree[name] = as_plain_data(getattr(value, name))
    return tree
