"""The world that a scenario names in `gazebo.world`."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from fish_school.common.errors import InputError, warn_user
from fish_school.gazebo import xml_kinds
from fish_school.gazebo.paths import rebase_paths
from fish_school.gazebo.reading import read_xml

_NUMERIC_TAGS = ("pose", "size", "radius", "length", "scale", "mass", "gravity")
_PLACEHOLDERS = {"${": xml_kinds.XACRO, "$(": xml_kinds.XACRO, "{{": xml_kinds.JINJA}


def read_world(path: Path) -> Element:
    """Return a user's own document, with the files that it names findable from anywhere."""
    try:
        document = read_xml(path, "sdf")
    except InputError as error:
        raise InputError(f"gazebo.world: {error}") from error
    if fault := _fault(document):
        raise InputError(f"gazebo.world: cannot use {path}: {fault}")
    if xml_kinds.uses_xacro(document):
        warn_user(f"{path}: Gazebo ignores its xacro: elements; it seems to be {xml_kinds.XACRO}")
    rebase_paths(document, path.parent)
    return document


def _fault(document: Element) -> str:
    """Return why robots cannot be put into a document, or nothing."""
    worlds = document.findall("world")
    if not worlds:
        return f"it has no <world>, and seems to be {xml_kinds.of_sdf(document)}"
    if len(worlds) > 1:
        return f"it has {len(worlds)} worlds; keep only the <world> that the robots belong in"
    for element in _numeric_elements(worlds[0]):
        text = " ".join((element.text or "").split())
        for mark, kind in _PLACEHOLDERS.items():
            if mark in text:
                return f"a <{element.tag}> is {text[:50]!r}, so it seems to be {kind}"
    return ""


def _numeric_elements(world: Element) -> Iterator[Element]:
    """Yield where Gazebo needs numbers. It skips plugins, and elements with a prefix."""
    waiting = [world]
    while waiting:
        element = waiting.pop()
        if element.tag in _NUMERIC_TAGS:
            yield element
        waiting += [each for each in element if each.tag != "plugin" and ":" not in each.tag]
