"""Checking a ROS parameter file before any node is started with it."""

from pathlib import Path

from fish_school.common.errors import InputError
from fish_school.scenario.entries import Entry, read_yaml
from fish_school.scenario.loading import read_text
from fish_school.scenario.model import Scenario

_PARAMETERS = "ros__parameters"


def check_params_file(path: Path, scenario: Scenario) -> None:
    """Refuse a file that ROS would refuse, or that describes other nodes than will be started."""
    root = read_yaml(read_text(path), str(path))
    if not _has_parameters(root):
        raise InputError(
            f"params_file: {path} has no `{_PARAMETERS}:` section; a scenario is given as config:="
        )
    shared = root.section("/**").section(_PARAMETERS)
    for key, planned in {"robots": str(scenario.count), "namespace": scenario.prefix[1:]}.items():
        entry = shared.section(key)
        if isinstance(entry.value, str) and entry.value.strip("/") != planned:
            raise entry.error(
                f"decides which nodes start, so give it as {key}:= or in the scenario"
            )


def _has_parameters(entry: Entry) -> bool:
    sections = entry.value if isinstance(entry.value, dict) else {}
    return _PARAMETERS in sections or any(map(_has_parameters, sections.values()))
