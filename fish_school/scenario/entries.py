"""YAML as a tree of entries, each with its file and line for error messages.

Scalars stay text until a setting's type says what they are. YAML's own guesses would make
`1e-2` a string and a robot called `no` a boolean.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from fish_school.common.errors import InputError
from fish_school.common.files import read_text

MAX_FILE_KIB = 256
MAX_DEPTH = 20
MAX_ENTRIES = 20_000


@dataclass(frozen=True)
class Entry:
    """A YAML mapping, list, scalar or null, with its `place` (file:line) and dotted `key`."""

    value: dict[str, Entry] | list[Entry] | str | None
    place: str
    key: str = ""

    @property
    def text(self) -> str:
        """The value on one line, for a message."""
        if isinstance(self.value, dict):
            return f"{{{', '.join(f'{key}: {each.text}' for key, each in self.value.items())}}}"
        if isinstance(self.value, list):
            return f"[{', '.join(item.text for item in self.value)}]"
        return "nothing" if self.value is None else self.value

    def error(self, problem: str) -> InputError:
        """Return an error that points at this entry."""
        return InputError(": ".join(filter(None, [self.place, self.key, problem])))

    def mapping(self) -> dict[str, Entry]:
        """Return a copy of the entries of this section."""
        if not isinstance(self.value, dict | None):
            raise self.error("must be a section of `key: value` lines")
        return dict(self.value or {})

    def section(self, name: str) -> Entry:
        """Return the entry under `name`, which is empty if the user left it out."""
        return self.mapping().get(name) or Entry(None, self.place, _join(self.key, name))

    def nearest(self, key: str) -> Entry:
        """Return the entry at a dotted key, or an empty one at its nearest ancestor's place."""
        entry = self
        for name in key.split("."):
            entry = entry.children().get(name) or Entry(None, entry.place, _join(entry.key, name))
        return entry

    def overridden(self, key: str, new: Entry) -> Entry:
        """Return this tree with `new` at a dotted key. A number picks an item of a list."""
        name, _, rest = key.partition(".")
        if isinstance(self.value, str) or (
            isinstance(self.value, list) and name not in self.children()
        ):
            found = (
                f"a list of {len(self.value)}, numbered from 0"
                if isinstance(self.value, list)
                else repr(self.value)
            )
            raise new.error(f"{self.key} has no {name!r}, since it is {found}")
        children = self.children()
        old = children.get(name) or Entry(None, new.place, _join(self.key, name))
        children[name] = old.overridden(rest, new) if rest else new
        value = list(children.values()) if isinstance(self.value, list) else children
        return Entry(value, self.place, self.key)

    def children(self) -> dict[str, Entry]:
        """Return a copy of a section's entries, or of a list's by their numbers from 0."""
        if isinstance(self.value, list):
            return {str(index): item for index, item in enumerate(self.value)}
        return dict(self.value) if isinstance(self.value, dict) else {}


def _join(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name


def _merged(old: Entry | None, new: Entry) -> Entry:
    if not (old and isinstance(old.value, dict) and isinstance(new.value, dict)):
        return new
    changed = {name: _merged(old.value.get(name), entry) for name, entry in new.value.items()}
    return Entry(old.value | changed, old.place, old.key)


class _TreeBuilder:
    """Converts YAML nodes to entries, and raises as soon as a size or depth limit is exceeded."""

    def __init__(self, source: str, numbered: bool, merge_repeats: bool) -> None:
        self._source = source
        self._numbered = numbered
        self._merge_repeats = merge_repeats
        self._entries_left = MAX_ENTRIES

    def place(self, mark: Any) -> str:
        return f"{self._source}:{mark.line + 1}" if self._numbered else self._source

    def check_depth(self, text: str) -> None:
        """Refuse nesting that would overflow the stack of libyaml's composer."""
        depth = 0
        for event in yaml.parse(text, yaml.CSafeLoader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            self._check_limits(depth, self.place(event.start_mark))

    def entry(self, node: yaml.Node, key: str, place: str, depth: int = 0) -> Entry:
        self._entries_left -= 1
        self._check_limits(depth, place)
        if isinstance(node, yaml.MappingNode):
            return Entry(self._mapping(node, key, depth), place, key)
        if isinstance(node, yaml.SequenceNode):
            items = [
                self.entry(item, _join(key, str(index)), self.place(item.start_mark), depth + 1)
                for index, item in enumerate(node.value)
            ]
            return Entry(items, place, key)
        return Entry(None if node.tag.endswith(":null") else node.value, place, key)

    def _mapping(self, node: yaml.MappingNode, key: str, depth: int) -> dict[str, Entry]:
        merged: dict[str, Entry] = {}
        own: dict[str, Entry] = {}
        for name, value in node.value:
            place = self.place(name.start_mark)
            if not isinstance(name, yaml.ScalarNode):
                raise InputError(f"{place}: a key must be a plain name")
            if name.tag.endswith(":merge"):
                for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    merged = self.entry(source, key, place, depth + 1).mapping() | merged
                continue
            entry = self.entry(value, _join(key, name.value), place, depth + 1)
            if name.value in own and not self._merge_repeats:
                raise entry.error(f"duplicate key; it is also set at {own[name.value].place}")
            own[name.value] = _merged(own.get(name.value), entry)
        return merged | own

    def _check_limits(self, depth: int, place: str) -> None:
        if depth > MAX_DEPTH:
            raise InputError(f"{place}: nested deeper than the limit of {MAX_DEPTH} levels")
        if self._entries_left < 0:
            raise InputError(
                f"{place}: more than the limit of {MAX_ENTRIES} values, with aliases expanded"
            )


def read_yaml_text(path: Path) -> str:
    """Return a YAML file's text, with whitespace that libyaml would trip on normalised.

    No-break spaces become spaces, and blank and comment lines lose their indentation.
    """
    text = read_text(path, MAX_FILE_KIB).replace("\N{NO-BREAK SPACE}", " ")
    return re.sub(r"(?m)^[ \t]+(?=#|$)", "", text)


def read_yaml(text: str, source: str, key: str = "", merge_repeats: bool = False) -> Entry:
    """Read a whole file, or with `key` the value of one setting. `source` names it in errors.

    With `merge_repeats`, a repeated key is merged into the earlier one, as in ROS parameter files.
    """
    builder = _TreeBuilder(source, numbered=not key, merge_repeats=merge_repeats)
    try:
        builder.check_depth(text)
        node = yaml.compose(text, yaml.CSafeLoader)  # libyaml, which ROS uses too
    except (yaml.reader.ReaderError, UnicodeEncodeError) as error:
        raise InputError(f"{source}: not a text file ({error.reason})") from error
    except yaml.MarkedYAMLError as error:
        problem = ", ".join(filter(None, [error.context, error.problem]))
        mark: Any = error.problem_mark
        line = "".join(text.splitlines()[mark.line : mark.line + 1])
        hint = "; use spaces, not tabs" if "\t" in line else ""
        if "cannot start any token" in problem:  # libyaml does not name the character
            problem += f" ({line[mark.column : mark.column + 1]!r})"
        place = builder.place(mark)
        raise InputError(f"{place}: not valid YAML: {problem}{hint}") from error
    return builder.entry(node, key, source) if node else Entry(None, source, key)
