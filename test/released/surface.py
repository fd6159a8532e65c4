"""What users can rely on, found as a user would find it: through public names and `--help`."""

import dataclasses
import inspect
import re
from functools import cached_property
from pathlib import Path

import pytest
import yaml
from helpers import cli

import fish_school
import fish_school.rules

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.yaml"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def released(release, part):
    return yaml.safe_load((release / "surface.yaml").read_text(encoding="utf-8"))[part]


def parameters_of(function):
    """As in a call: `name`, or `name=default`, with a `*` before those that need a keyword."""
    return [
        "*" * (each.kind is each.KEYWORD_ONLY)
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}")
        for each in inspect.signature(function).parameters.values()
    ]


def python_names():
    """Each exported name and each public member of a class, with a function's parameters."""
    found = {}
    for module in (fish_school, fish_school.rules):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters_of(value) if inspect.isfunction(value) else []
            if inspect.isclass(value) and value.__module__.startswith("fish_school"):
                found |= {f"{path}.{member}": each for member, each in members_of(value).items()}
    return found


def members_of(kind):
    names = [*getattr(kind, "__dataclass_fields__", ()), *getattr(kind, "__members__", ())]
    found = {name: [] for name in names}
    for name, member in inspect.getmembers(kind):
        if inspect.isfunction(member):
            found[name] = parameters_of(member)
        elif isinstance(member, property | cached_property):
            found[name] = []
    return {name: each for name, each in found.items() if not name.startswith("_")}


def flags_of(command):
    result = cli(command, "--help")
    assert result.returncode == 0, result.stderr
    usage = result.stdout.split("\n\n")[0]
    return sorted(set(re.findall(r"--[a-z-]+", usage)))


def settings_of(group, prefix=""):
    """Each dotted key with its value. A list gives the keys of its first item."""
    found = {}
    for field in dataclasses.fields(group):
        key, value = prefix + field.name, getattr(group, field.name)
        if isinstance(value, tuple) and value:
            key, value = f"{key}.0", value[0]
        if dataclasses.is_dataclass(value):
            found |= settings_of(value, f"{key}.")
        else:
            found[key] = value
    return found


def defaults(overrides):
    return settings_of(fish_school.load_scenario("school", overrides))


def scenario_defaults():
    """With one item in each list, and only the keys set that have no default."""
    point = {"x": 9, "y": 9}
    return defaults(
        {
            "robots": [{"x": 0, "y": 0}],
            "world.obstacles": [point],
            "goal.waypoints": [point],
            "link.outages": [{"start": 1, "duration": 1}],
        }
    )


def section_defaults(key, name):
    """The settings that come with a `rule.name` or a `base.profile`."""
    section = key.partition(".")[0]
    return settings_of(getattr(fish_school.load_scenario("school", {key: name}), section))
