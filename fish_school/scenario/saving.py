"""Storing a scenario with a recording, so that it keeps its meaning when a default changes."""

import hashlib
from dataclasses import MISSING, replace
from pathlib import Path
from typing import Any

import yaml

from fish_school.common.settings import Settings, specs
from fish_school.rules.registry import name_of
from fish_school.rules.rule import Rule
from fish_school.scenario.bases import Base
from fish_school.scenario.loading import build_scenario, overridden, read_scenario
from fish_school.scenario.map_file import write_map
from fish_school.scenario.model import Scenario
from fish_school.scenario.profiles import PROFILES

SAVED_SCENARIO, SAVED_MAP = "scenario.yaml", "map.yaml"
"""The file names of the scenario and its map in a bag's folder."""
# The first releases saved only non-default values. These defaults of theirs have since changed.
_OLD_BASE_DEFAULTS = {"pose_source": "odometry", "detect_lidar": "false"}


def save_scenario(scenario: Scenario, folder: Path) -> None:
    """Write a scenario into a folder, with a copy of its map, so that the folder stands alone."""
    if scenario.world.occupancy:
        write_map(scenario.world.occupancy, folder / SAVED_MAP)
    (folder / SAVED_SCENARIO).write_text(as_yaml(scenario, SAVED_MAP), encoding="utf-8")


def load_saved_scenario(path: Path) -> Scenario:
    """Read what `save_scenario` wrote, in any release."""
    root = read_scenario(str(path))
    missing = _OLD_BASE_DEFAULTS.keys() - root.section("base").mapping()
    return build_scenario(
        overridden(root, [f"base.{key}={_OLD_BASE_DEFAULTS[key]}" for key in missing])
    )


def as_yaml(scenario: Scenario, map_name: str = "") -> str:
    """Return a scenario as YAML with every value. `map_name` replaces the path of any map."""
    tree = as_full_tree(scenario)
    if scenario.world.map and map_name:
        tree["world"]["map"] = map_name
    return yaml_text(tree)


def as_full_tree(scenario: Scenario) -> dict[str, Any]:
    """Return a scenario as plain data. A robot's `base` omits the values that it inherits."""
    tree: dict[str, Any] = as_plain_data(scenario)
    for robot in () if isinstance(scenario.robots, int) else tree["robots"]:
        own, shared = robot["base"], tree["base"]
        if own["profile"] == shared["profile"]:
            robot["base"] = {key: value for key, value in own.items() if value != shared[key]}
    return tree


def yaml_text(tree: object) -> str:
    """Return plain data as YAML, without sorting its keys."""
    return str(yaml.safe_dump(tree, sort_keys=False, default_flow_style=None, allow_unicode=True))


def as_plain_data(value: Any) -> Any:
    """Convert settings, tuples and numpy values to dicts, lists and Python scalars."""
    if isinstance(value, Settings):
        named = {"name": name_of(value)} if isinstance(value, Rule) else {}
        settings = specs(type(value)).items()
        value = named | {name: spec.as_written(getattr(value, name)) for name, spec in settings}
    if isinstance(value, dict):
        return {key: as_plain_data(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [*map(as_plain_data, value)]
    return value.tolist() if hasattr(value, "tolist") else value


def digest(scenario: Scenario) -> str:
    """Return a hash of the effective settings of a headless run, and of its map's cells.

    It covers only values that differ from each setting's original default. So it stays the same
    when a release adds a setting, and changes when a new default changes the run.
    """
    if not isinstance(scenario.robots, int):
        scenario = replace(scenario, base=Base())
    tree = {"version": scenario.version} | _non_default_values(scenario, scenario)
    if scenario.world.occupancy:
        tree["world"]["map"] = scenario.world.occupancy.digest
    return hashlib.sha256(yaml_text(tree).encode()).hexdigest()


def _non_default_values(value: Any, scenario: Scenario) -> Any:
    if isinstance(value, tuple):
        return [_non_default_values(each, scenario) for each in value]
    if not isinstance(value, Settings):
        return as_plain_data(value)
    defaults = {name: spec.default for name, spec in specs(type(value)).items()}
    if isinstance(value, Base):
        defaults |= PROFILES[value.profile] | value.drift_defaults()
        defaults |= {"pose_source": "odometry", "stamped": Base(value.profile).expects_stamped}
        value = _as_simulated(value, scenario)
    tree = {"name": name_of(value)} if isinstance(value, Rule) else {}
    for name, default in defaults.items():
        own = getattr(value, name)
        if isinstance(default, Settings) and not isinstance(default, Rule):
            tree |= {name: changes} if (changes := _non_default_values(own, scenario)) else {}
        elif default is MISSING or own != default:
            tree[name] = _non_default_values(own, scenario)
    return tree


def _as_simulated(base: Base, scenario: Scenario) -> Base:
    """Return a base with its `auto` settings resolved as a simulator resolves them."""
    base = replace(base, stamped=base.expects_stamped)
    if base.scan_topic and scenario.would_match_scans(base, is_simulated=True):
        return replace(base, pose_source="lidar")
    return replace(base, pose_source="odometry") if base.pose_source == "auto" else base
