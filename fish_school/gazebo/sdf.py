"""Small helpers for writing SDF."""

from string import whitespace
from typing import Any
from xml.etree.ElementTree import Element, SubElement

Colour = tuple[float, float, float]

_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_ATTRIBUTE = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
_DEEPEST_INDENT = 32  # or a deep document could be mostly blanks


class Cdata(str):
    """An element's text, written as CDATA. Only there does Gazebo keep blanks and line breaks."""


def as_xml(document: Element) -> str:
    """Return the text of an SDF file. ElementTree's own writer has no CDATA."""
    pieces = ['<?xml version="1.0"?>']
    _write(document, 0, pieces)
    return "".join(pieces) + "\n"


def _write(element: Element, depth: int, pieces: list[str]) -> None:
    new_line, text = "\n" + "  " * min(depth, _DEEPEST_INDENT), element.text or ""
    text = f"<![CDATA[{text}]]>" if isinstance(text, Cdata) else text.translate(_IN_TEXT)
    pieces.append(f"{new_line}<{element.tag}")
    pieces += [f' {key}="{value.translate(_IN_ATTRIBUTE)}"' for key, value in element.items()]
    if text or len(element):
        pieces.append(f">{text}")
        for child in element:
            _write(child, depth + 1, pieces)
        pieces.append(f"{new_line if len(element) else ''}</{element.tag}>")
    else:
        pieces.append(" />")
    pieces.append((element.tail or "").strip(whitespace).translate(_IN_TEXT))


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value + 0.0:.12g}" if isinstance(value, float) else str(value)


def add(parent: Element, tag: str, content: Any = None, **attributes: str) -> Element:
    """Add an element. A dict becomes its children, a tuple a vector, anything else its text."""
    element = SubElement(parent, tag, attributes)
    if isinstance(content, dict):
        for child, value in content.items():
            for each in value if isinstance(value, list) else [value]:
                add(element, child, each)
    elif content is not None:
        element.text = _text(content)
    return element


def pose(
    x: float = 0, y: float = 0, z: float = 0, roll: float = 0, yaw: float = 0
) -> tuple[float, ...]:
    """Return a pose in m and rad."""
    return x, y, z, roll, 0, yaw


def add_visual(
    link: Element, name: str, geometry: dict[str, Any], at: tuple[float, ...], colour: Colour
) -> None:
    """Add something to look at."""
    material = {"ambient": (*colour, 1), "diffuse": (*colour, 1)}
    add(link, "visual", {"pose": at, "geometry": geometry, "material": material}, name=name)


def add_collision(
    link: Element, name: str, geometry: dict[str, Any], at: tuple[float, ...], friction: float = 1
) -> None:
    """Add something to bump into."""
    # Without a depth to settle into, ODE's contacts chatter and a robot at rest creeps.
    grip, settling = {"mu": friction, "mu2": friction}, {"min_depth": 0.001}
    surface = {"friction": {"ode": grip}, "contact": {"ode": settling}}
    content = {"pose": at, "geometry": geometry, "surface": surface}
    add(link, "collision", content, name=f"{name}_collision")


def add_solid(
    link: Element, name: str, geometry: dict[str, Any], at: tuple[float, ...], colour: Colour
) -> None:
    """Add something both to look at and to bump into."""
    add_visual(link, name, geometry, at, colour)
    add_collision(link, name, geometry, at)


def cylinder(radius: float, length: float) -> dict[str, Any]:
    """Return an upright cylinder, in m."""
    return {"cylinder": {"radius": radius, "length": length}}


def sphere(radius: float) -> dict[str, Any]:
    """Return a sphere, in m."""
    return {"sphere": {"radius": radius}}


def box(x: float, y: float, z: float) -> dict[str, Any]:
    """Return a box, in m."""
    return {"box": {"size": (x, y, z)}}
