"""Checking a ROS parameter file before any node is started with it."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from fish_school.common.errors import InputError
from fish_school.scenario.entries import Entry, read_yaml, read_yaml_text
from fish_school.scenario.model import Scenario
from fish_school.scenario.parsing import parse

_PARAMETERS = "ros__parameters"
_EVERY_NODE = "/**"


class ParamsFile:
    """A parsed ROS parameter file. Nodes are given by full name, such as `/a/controller`."""

    def __init__(self, path: Path) -> None:
        self._text = read_yaml_text(path)
        root = read_yaml(self._text, str(path), merge_repeats=True)
        self._path, self._sections = path, list(_sections(root, ""))
        if not self._sections:
            raise InputError(f"params_file: {path} has no `{_PARAMETERS}:` section")

    def clean_copy(self, folder: Path) -> Path:
        """Copy the file into `folder` as UTF-8, which ROS requires, and return the new path."""
        copy = folder / "params_file" / self._path.name
        copy.parent.mkdir()
        copy.write_text(self._text, encoding="utf-8")
        return copy

    def check_scenario(self, node: str, scenario: Scenario, asked_for: Mapping[str, Entry]) -> None:
        """Raise if the file contradicts an override in `asked_for`, or the planned nodes."""
        given, asked_for = self._given(node), dict(_flattened(Entry(dict(asked_for), "")))
        planned = {"robots": scenario.count, "namespace": scenario.prefix[1:]}
        for key in given.keys() & planned.keys():
            if not _has_value(given[key], planned[key]):
                raise given[key].error(
                    f"decides which nodes start, so give it as {key}:= or in the scenario"
                )
        for key in given.keys() & asked_for.keys() - planned.keys():
            if isinstance(text := asked_for[key].value, str) and not _has_value(given[key], text):
                raise given[key].error(f"would undo the {text} that was given as an argument")

    def check_decided(self, node: str, decided: Mapping[str, object]) -> None:
        """Raise if a node-specific section would override a parameter that the launch sets."""
        given = self._given(node, shared_too=False)
        for key in given.keys() & decided.keys():
            if not _has_value(given[key], decided[key]):
                raise given[key].error(
                    f"must be {json.dumps(decided[key])} in this launch; leave it out"
                )

    def _given(self, node: str, shared_too: bool = True) -> dict[str, Entry]:
        given: dict[str, Entry] = {}
        # In rclpy, a node-specific section overrides `/**`, whatever their order in the file.
        for pattern, section in sorted(self._sections, key=lambda each: each[0] != _EVERY_NODE):
            if _matches(pattern, node) and (shared_too or pattern != _EVERY_NODE):
                given |= _flattened(section)
        return given


def _sections(entry: Entry, pattern: str) -> Iterator[tuple[str, Entry]]:
    """Yield each section of parameters, with the pattern of the nodes that it is for."""
    for name, child in entry.value.items() if isinstance(entry.value, dict) else ():
        if name == _PARAMETERS:
            yield pattern, child
        else:
            yield from _sections(child, f"{pattern}/{name.strip('/')}")


def _flattened(section: Entry, prefix: str = "") -> Iterator[tuple[str, Entry]]:
    for name, entry in section.mapping().items():
        if isinstance(entry.value, dict):
            yield from _flattened(entry, f"{prefix}{name}.")
        else:
            yield prefix + name, entry


def _matches(pattern: str, node: str) -> bool:
    wildcards = {"*": r"/\w+", "**": r"(/\w+)*"}
    parts = [wildcards.get(part, f"/{re.escape(part)}") for part in pattern.split("/")[1:]]
    return bool(re.fullmatch("".join(parts), node))


def _has_value(entry: Entry, value: object) -> bool:
    """Return whether an entry has this value, however it is spelt."""
    if isinstance(value, list):
        items = entry.value if isinstance(entry.value, list) else []
        return len(items) == len(value) and all(map(_has_value, items, value))
    if isinstance(value, bool):
        return bool(parse(bool, entry) == value)
    own, text = entry.value if isinstance(entry.value, str) else "", str(value)
    try:
        return float(own) == float(text)
    except ValueError:
        return own.strip("/").lower() == text.strip("/").lower()
