"""Loading a validated Scenario from a file name and overrides."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

from fish_school.common.errors import InputError, Warn, suggest, warn_user
from fish_school.common.settings import specs
from fish_school.rules.registry import find_rule
from fish_school.rules.rule import RADII, Rule
from fish_school.scenario.bases import Base
from fish_school.scenario.entries import Entry, read_yaml, read_yaml_text
from fish_school.scenario.model import MAX_ROBOTS, Scenario
from fish_school.scenario.overrides import effective_overrides
from fish_school.scenario.parsing import UnknownKeyError, build, check_keys, parse
from fish_school.scenario.profiles import BODY_KEYS, PROFILES
from fish_school.scenario.robot import Robot
from fish_school.scenario.unknown_keys import explain_unknown_key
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


def load_scenario(
    name: str = DEFAULT_SCENARIO, overrides: Iterable[str] = (), warn: Warn = warn_user
) -> Scenario:
    """Load a scenario, and apply overrides of the form `a.b=value`, where value is YAML."""
    return build_scenario(read_scenario(name, overrides, warn))


def read_scenario(name: str, overrides: Iterable[str] = (), warn: Warn = warn_user) -> Entry:
    """Read a scenario and its overrides without checking the settings."""
    path = find_scenario(name)
    root = read_yaml(read_yaml_text(path), str(path))
    if not root.mapping():
        warn(f"{path} has no settings, so the default school is used")
    root = _with_absolute_paths(Entry(root.mapping(), root.place), path)
    return overridden(root, overrides, warn=warn)


def overridden(
    root: Entry, *layers: Iterable[str], source: str = "override", warn: Warn = warn_user
) -> Entry:
    """Return a scenario's entries with overrides applied. Their order in a layer is irrelevant.

    If two layers set one key, the later layer wins. `source` names the overrides in errors.
    """
    changes = {new.key: new for new in effective_overrides(layers, source, warn)}
    if "rule.name" in changes and "rule" not in changes:
        root = _without_other_rules_settings(root, changes["rule.name"], changes, warn)
    for key, new in changes.items():
        root = root.overridden(key, new)
    return root


class ScenarioVariants:
    """Loads many variants of one scenario, such as the points of a parameter sweep.

    The file is read once, and each warning is given once.
    """

    def __init__(self, name: str, overrides: Sequence[str]) -> None:
        self._root, self._overrides = read_scenario(name), overrides
        self._warn = cache(warn_user)
        self._last_world: tuple[Entry, World] | None = None

    def load(self, changes: Iterable[str]) -> Scenario:
        """Return the scenario with `changes` applied, which take precedence over the overrides."""
        root = overridden(self._root, self._overrides, changes, warn=self._warn)
        section, last = root.section("world"), self._last_world
        scenario = build_scenario(root, last[1] if last and last[0] == section else None)
        self._last_world = section, scenario.world
        return scenario


def build_scenario(root: Entry, world: World | None = None) -> Scenario:
    """Check a tree of entries and make the Scenario that it describes.

    If `world` is given, it replaces that section, so that the map is not read again.
    """
    with _explaining_unknown_keys():
        check_keys(root, specs(Scenario))
        shared_base = root.section("base")
        ready: dict[str, object] = {"rule": _build_rule(root), "base": _build_base(shared_base)}
        if world:
            ready["world"] = world
        if "robots" in root.mapping():
            ready["robots"] = _build_robots(root.section("robots"), shared_base)
        return build(Scenario, root, ready=ready)


def rule_name(root: Entry) -> str:
    """Return the scenario's `rule.name`, or the default."""
    name = root.section("rule").mapping().get("name")
    return parse(str, name) if name else DEFAULT_RULE


@contextmanager
def _explaining_unknown_keys() -> Iterator[None]:
    """Add to an unknown key's error the section where it belongs, which `build` cannot know."""
    try:
        yield
    except UnknownKeyError as error:
        raise error.entry.error(explain_unknown_key(error)) from None


def _with_absolute_paths(root: Entry, path: Path) -> Entry:
    """Resolve the file paths in a scenario against the scenario file's folder."""
    for section, key in [("gazebo", "world"), ("world", "map")]:
        name = root.section(section).section(key)
        if isinstance(name.value, str):
            absolute = path.resolve().parent / os.path.expanduser(name.value)  # noqa: PTH111 (never raises)
            root = root.overridden(name.key, replace(name, value=str(absolute)))
    return root


def _without_other_rules_settings(
    root: Entry, new_name: Entry, being_set: Collection[str], warn: Warn
) -> Entry:
    """If an override changes the rule, drop the old rule's settings except the zone radii."""
    if new_name.value == rule_name(root):
        return root
    old = root.section("rule")
    shared = specs(_find_rule(new_name, parse(str, new_name))).keys() & RADII
    zones = {key: entry for key, entry in old.mapping().items() if key in shared}
    if dropped := ", ".join(
        f"{entry.key}={entry.text}"
        for key, entry in old.mapping().items()
        if key not in (*shared, "name") and entry.key not in being_set
    ):
        warn(f"changing the rule from {rule_name(root)} to {new_name.value} drops {dropped}")
    return root.overridden("rule", Entry(zones, old.place, old.key))


def _find_rule(entry: Entry, name: str) -> type[Rule]:
    try:
        return find_rule(name)
    except InputError as error:
        raise entry.error(str(error)) from error


def _rule_class(root: Entry) -> type[Rule]:
    return _find_rule(root.nearest("rule.name"), rule_name(root))


def _build_rule(root: Entry) -> Rule:
    return build(_rule_class(root), root.section("rule"), ready={"name": rule_name(root)})


def _build_base(entry: Entry) -> Base:
    profile = entry.mapping().get("profile")
    base = build(Base, entry, defaults=PROFILES.get(parse(str, profile)) if profile else None)
    derived = base.drift_defaults()
    return replace(base, **{key: derived[key] for key in derived.keys() - entry.mapping()})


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
