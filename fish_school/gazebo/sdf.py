"""Parsing and writing SDF as XML."""

import re
from typing import Any, TypeAlias

from lxml import etree

from fish_school.common.errors import InputError

Element: TypeAlias = etree._Element
Colour = tuple[float, float, float]

# Gazebo's own worlds have `--` within comments, and comments before the declaration.
_COMMENT = re.compile(r"(<!\[CDATA\[.*?]]>)|<!--.*?(?:-->|(\Z))|<\?xml[^<>]*>", re.DOTALL)


def parse(text: str) -> Element:
    """Return a document without its comments. A prefix such as `gz:` need not be declared."""
    text = _COMMENT.sub(lambda each: each[1] or "\n" * each[0].count("\n"), text)
    parser = etree.XMLParser(
        recover=True, resolve_entities=False, strip_cdata=False, remove_blank_text=True
    )
    document = etree.fromstring(f" {text}".encode(), parser)
    for error in parser.error_log.filter_from_fatals():  # recovery could change the world
        raise InputError(f"line {error.line}: not valid XML: {error.message.splitlines()[0]}")
    return document


def as_xml(document: Element) -> str:
    """Return the text of an SDF file."""
    return '<?xml version="1.0"?>\n' + etree.tostring(document, encoding=str, pretty_print=True)


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value + 0.0:.12g}" if isinstance(value, float) else str(value)


def add(parent: Element, tag: str, content: Any = None, **attributes: str) -> Element:
    """Add an element. A dict becomes its children, a tuple a vector, anything else its text."""
    element = etree.SubElement(parent, tag, attributes)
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
    """Add a <visual> to a link, at the pose `at` in the link's frame."""
    # Only Classic adds the ambient colour to the diffuse one, and would turn pale colours white.
    material = {"ambient": (*(0.4 * each for each in colour), 1), "diffuse": (*colour, 1)}
    add(link, "visual", {"pose": at, "geometry": geometry, "material": material}, name=name)


def add_collision(
    link: Element, name: str, geometry: dict[str, Any], at: tuple[float, ...], friction: float = 1
) -> None:
    """Add a <collision> to a link, at the pose `at` in the link's frame."""
    # Without min_depth, ODE's contacts chatter and a robot at rest creeps.
    grip, settling = {"mu": friction, "mu2": friction}, {"min_depth": 0.001}
    surface = {"friction": {"ode": grip}, "contact": {"ode": settling}}
    content = {"pose": at, "geometry": geometry, "surface": surface}
    add(link, "collision", content, name=f"{name}_collision")


def add_solid(
    link: Element, name: str, geometry: dict[str, Any], at: tuple[float, ...], colour: Colour
) -> None:
    """Add a <visual> and a <collision> with the same geometry and pose."""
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
