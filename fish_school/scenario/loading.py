"""From a file name and overrides to a checked Scenario."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from fish_school.common.errors import InputError, suggest
from fish_school.common.settings import specs
from fish_school.rules.registry import find_rule
from fish_school.rules.rule import RADII, Rule
from fish_school.scenario.bases import Base
from fish_school.scenario.entries import Entry, read_text, read_yaml
from fish_school.scenario.model import MAX_ROBOTS, Robot, Scenario
from fish_school.scenario.parsing import build, parse
from fish_school.scenario.profiles import BODY_KEYS, PROFILES
from fish_school.scenario.world import World

DEFAULT_SCENARIO = "school"
DEFAULT_RULE = "bhooshan"


def shipped_scenarios() -> dict[str, Path]:
    """Return the scenarios that come with the package, by name."""
    parents = Path(__file__).resolve().parents
    # A checkout has them beside the package; pip and colcon put them under the install prefix.
    folders = [parents[2] / "config", *(up / "share/fish_school/config" for up in parents)]
    for folder in folders:
        if (folder / f"{DEFAULT_SCENARIO}.yaml").is_file():
            return {path.stem: path for path in folder.glob("*.yaml")}
    return {}


def find_scenario(name: str) -> Path:
    """Return the file at this path, or else the shipped scenario of this name."""
    path, shipped = Path(name), shipped_scenarios()
    try:
        if path.expanduser().is_file():
            return path.expanduser()
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot read {name}: {error}") from error
    if name.removesuffix(".yaml") in shipped:
        return shipped[name.removesuffix(".yaml")]
    raise InputError(f"{name!r} is neither a file nor a shipped scenario; {suggest(name, shipped)}")


def load_scenario(name: str = DEFAULT_SCENARIO, overrides: Iterable[str] = ()) -> Scenario:
    """Load a scenario, and apply overrides of the form `a.b=value`, where value is YAML."""
    return build_scenario(read_scenario(name, overrides))


def read_scenario(name: str, overrides: Iterable[str] = ()) -> Entry:
    """Read a scenario and its overrides without checking the settings."""
    path = find_scenario(name)
    root = read_yaml(read_text(path), str(path))
    return overridden(_with_files_beside(Entry(root.mapping(), root.place), path), overrides)


def overridden(root: Entry, overrides: Iterable[str], source: str = "override") -> Entry:
    """Return a scenario's entries after overrides. `source` names them in errors."""
    for override in overrides:
        new = read_override(override, source)
        if new.key == "rule.name":
            root = _without_other_rules_settings(root, new)
        root = root.overridden(new.key, new)
    return root


def read_override(override: str, source: str = "override") -> Entry:
    """Read `a.b=value`, where the value is YAML."""
    key, equals, text = (part.strip() for part in override.partition("="))
    if not equals or not all(key.split(".")) or key.count(".") > 10:
        raise InputError(f"{override!r} is not of the form key=value, as in motion.speed=0.1")
    return read_yaml(text, source, key)


def shorthand_overrides(arguments: Mapping[str, str | None]) -> list[str]:
    """Return the overrides for flags such as `--seed`, or launch arguments such as `seed:=`."""
    keys = {key: key for key in ("robots", "seed", "duration", "namespace")} | {"rule": "rule.name"}
    return [
        f"{key}={json.dumps(text, ensure_ascii=False)}"
        for name, key in keys.items()
        if (text := arguments.get(name)) is not None
    ]


def build_scenario(root: Entry, world: World | None = None) -> Scenario:
    """Check a tree of entries and make the Scenario that it describes.

    A `world` that is given stands for that section, whose map is then not read again.
    """
    shared_base = root.section("base")
    ready: dict[str, object] = {
        "rule": _build_rule(root),
        "base": _build_base(shared_base),
    }
    if world:
        ready["world"] = world
    if "robots" in root.mapping():
        ready["robots"] = _build_robots(root.section("robots"), shared_base)
    return build(Scenario, root, ready=ready)


def rule_name(root: Entry) -> str:
    """Return the name by which a scenario asks for its rule."""
    name = root.section("rule").mapping().get("name")
    return parse(str, name) if name else DEFAULT_RULE


def _with_files_beside(root: Entry, path: Path) -> Entry:
    """Make the files that a scenario names independent of the working directory."""
    for section, key in [("gazebo", "world"), ("world", "map")]:
        name = root.section(section).section(key)
        if isinstance(name.value, str):
            beside = path.resolve().parent / os.path.expanduser(name.value)  # noqa: PTH111 (never raises)
            root = root.overridden(name.key, replace(name, value=str(beside)))
    return root


def _without_other_rules_settings(root: Entry, new_name: Entry) -> Entry:
    """Keep only the zones, which zone rules share, if the rule is about to change."""
    if new_name.value == rule_name(root):
        return root
    old = root.section("rule")
    shared = specs(_find_rule(new_name, parse(str, new_name))).keys() & RADII
    zones = {key: entry for key, entry in old.mapping().items() if key in shared}
    return root.overridden("rule", Entry(zones, old.place, old.key))


def _find_rule(entry: Entry, name: str) -> type[Rule]:
    try:
        return find_rule(name)
    except InputError as error:
        raise entry.error(str(error)) from error


def _build_rule(root: Entry) -> Rule:
    entry, name = root.section("rule"), rule_name(root)
    return build(_find_rule(entry.nearest("name"), name), entry, ready={"name": name})


def _build_base(entry: Entry) -> Base:
    profile = entry.mapping().get("profile")
    return build(Base, entry, defaults=PROFILES.get(parse(str, profile)) if profile else None)


def _inherit_base(own: Entry, shared: Entry) -> Entry:
    """Add the shared keys to a robot's own, but not the size and limits of another make."""
    profile = own.section("profile").value
    other_make = profile and profile != (shared.section("profile").value or Base.profile)
    inherited = {
        key: entry
        for key, entry in shared.mapping().items()
        if not (other_make and key in BODY_KEYS)
    }
    return Entry(inherited | own.mapping(), own.place, own.key)


def _build_robots(entry: Entry, shared_base: Entry) -> int | tuple[Robot, ...]:
    if isinstance(entry.value, str):
        return int(parse(int, entry))
    if not isinstance(entry.value, list):
        raise entry.error("must be a count, or a list such as [{name: fish1, x: 0, y: 0}]")
    if len(entry.value) > MAX_ROBOTS:
        raise entry.error(f"must be from 1 to {MAX_ROBOTS} robots, not {len(entry.value)}")
    robots = []
    for number, item in enumerate(entry.value, start=1):
        base = _build_base(_inherit_base(item.section("base"), shared_base))
        robots.append(build(Robot, item, {"name": f"fish{number}"}, ready={"base": base}))
    return tuple(robots)
