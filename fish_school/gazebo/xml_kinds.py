"""Guessing what a file is when it is not the SDF that was asked for, and what to do about it."""

import re
from collections.abc import Sequence
from string import whitespace
from xml.etree.ElementTree import Element

from fish_school.common.file_kinds import MAP, PARAMETERS, SCENARIO

_INCLUDE = "; <include> it in a world"
XACRO = "a xacro template; expand it with `xacro` first"
JINJA = "a Jinja template; render it first"

_BEGINNINGS = {
    r"(?i)<!doctype html|<html": "a web page",
    r"#usda|#VRML": "a world of another simulator",
}
_TEMPLATES = {"<%": "an ERB template; expand it with `erb` first", "{%": JINJA}
_ELEMENTS = {
    "robot": "a URDF robot",
    "model": f"a model.config or a bare model{_INCLUDE}",
    "world": "a bare <world>; put <sdf version=...> around it",
    "gazebo": "in the format of before SDF 1.3",
    "launch": "a launch file",
    "COLLADA": "a COLLADA mesh",
    "mujoco": "a MuJoCo model",
    **dict.fromkeys(["plugin", "window", "server_config"], "a configuration of Gazebo"),
}


def of_text(text: str) -> str:
    """Return what the text seems to be, or nothing if it looks like plain XML."""
    beginning = text.lstrip(whitespace)[:4096]
    for pattern, kind in _BEGINNINGS.items():
        if re.match(pattern, beginning):
            return kind
    # A world that was made from a template often quotes it in a comment.
    uncommented = re.sub(r"(?s)<!--.*?(-->|\Z)", "", text)
    for mark, kind in _TEMPLATES.items():
        if mark in uncommented:
            return kind
    if beginning.startswith("<") or "<sdf" in text:
        return ""
    for yaml in (PARAMETERS, MAP, SCENARIO):
        if re.search(yaml.sign, beginning, re.MULTILINE):
            return f"{yaml.name}; {yaml.advice}"
    return "something other than XML" if beginning else "empty"


def of_elements(elements: Sequence[Element]) -> str:
    """Return what a file with these top-level elements seems to be."""
    if not elements:
        return "empty but for comments"
    return _ELEMENTS.get(elements[0].tag, f"other XML, which starts with <{elements[0].tag}>")


def of_sdf(document: Element) -> str:
    """Return what an <sdf> without a <world> seems to be."""
    if uses_xacro(document):
        return XACRO
    part = next((each.tag for each in document if each.tag in ("model", "light", "actor")), None)
    return f"the SDF of one <{part}>{_INCLUDE}" if part else "unfinished"


def uses_xacro(document: Element) -> bool:
    """Return whether any element is an instruction to xacro."""
    return any(each.tag.startswith("xacro:") for each in document.iter())
