"""YAML as a tree of entries that remember their place.

Scalars stay text until a setting's type says what they are. YAML's own guesses would make
`1e-2` a string and a robot called `no` a boolean.
"""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from fish_school.common.errors import InputError

MAX_FILE_BYTES = 256 * 1024
MAX_DEPTH = 20
MAX_ENTRIES = 20_000

_INDENTING_TAB = re.compile(r"(?<![^\r\n]) *\t(?=[ \t]*[^\s#])")


@dataclass(frozen=True)
class Entry:
    """A mapping, a list, text or nothing, with where the user wrote it."""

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
        """Return an entry for a dotted key, placed as near to it as the user wrote."""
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


class _Reader(yaml.SafeLoader):
    """Turns YAML into entries, and gives up as soon as it passes a limit."""

    def __init__(self, text: str, source: str, numbered: bool, merge_repeats: bool) -> None:
        super().__init__(text)
        self._source = source
        self._numbered = numbered
        self._merge_repeats = merge_repeats
        self._tokens_left = 5 * MAX_ENTRIES
        self._entries_left = MAX_ENTRIES
        self._indenting_tabs = {match.end() - 1 for match in _INDENTING_TAB.finditer(text)}

    def peek(self, index: int = 0) -> str:
        # YAML lets tabs separate, and PyYAML does not. Text is taken by `prefix`, and keeps them.
        character: str = super().peek(index)
        if character == "\t" and (
            self.flow_level or self.index + index not in self._indenting_tabs
        ):
            return " "
        return character

    def place(self, mark: Any) -> str:
        return f"{self._source}:{mark.line + 1}" if self._numbered else self._source

    def fetch_more_tokens(self) -> None:
        # Checked while scanning, because the scanner is quadratic in the depth of brackets.
        self._tokens_left -= 1
        self._check_limits(self.flow_level + len(self.indents), self.place(self))
        super().fetch_more_tokens()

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
        if min(self._entries_left, self._tokens_left) < 0:
            raise InputError(
                f"{place}: more than the limit of {MAX_ENTRIES} values, with aliases expanded"
            )


def read_text(path: Path) -> str:
    """Return the text of a YAML file, in whichever encoding it was saved."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 1024} KiB")
    # JSON marks its encodings as YAML does. Names and numbers are ASCII, so bytes of a legacy
    # code page are harmless in a comment and refused in a value.
    text = data.decode(json.detect_encoding(data), errors="replace")
    return text.replace("\N{NO-BREAK SPACE}", " ")


def read_yaml(text: str, source: str, key: str = "", merge_repeats: bool = False) -> Entry:
    """Read a whole file, or with `key` the value of one setting. `source` names it in errors.

    With `merge_repeats`, a key may come again and add to a section, as in ROS's parameter files.
    """
    try:
        reader = _Reader(text, source, numbered=not key, merge_repeats=merge_repeats)
    except yaml.reader.ReaderError as error:
        raise InputError(f"{source}: not a text file ({error.reason})") from error
    try:
        node = reader.get_single_node()
    except yaml.MarkedYAMLError as error:
        problem = ", ".join(filter(None, [error.context, error.problem]))
        hint = "; indent with spaces, not tabs" if "'\\t'" in problem else ""
        place = reader.place(error.problem_mark)
        raise InputError(f"{place}: not valid YAML: {problem}{hint}") from error
    return reader.entry(node, key, source) if node else Entry(None, source, key)


def without_separating_tabs(text: str) -> str:
    """Return valid YAML with spaces for the tabs outside its values, for a stricter reader."""
    reader, pieces, done = _Reader(text, "", numbered=False, merge_repeats=True), [], 0
    for token in iter(reader.get_token, None):
        if isinstance(token, yaml.ScalarToken):
            start, end = token.start_mark.index, token.end_mark.index
            pieces += [text[done:start].replace("\t", " "), text[start:end]]
            done = end
    return "".join(pieces) + text[done:].replace("\t", " ")
