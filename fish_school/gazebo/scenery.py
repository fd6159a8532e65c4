"""All of a world but its robots. Names have a hyphen, which no robot's name can."""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from fish_school.common.errors import InputError
from fish_school.gazebo import sdf
from fish_school.scenario.model import Scenario

MAX_WORLD_BYTES = 16 * 1024**2
_HEIGHT, _WALL_THICKNESS = 0.5, 0.1  # m


def open_floor() -> Element:
    """Return a document with a floor and a sun, neither of which needs a download."""
    document = Element("sdf", version="1.7")
    world = sdf.add(document, "world", name="school")
    sun = {"pose": sdf.pose(z=10), "diffuse": (0.8, 0.8, 0.8, 1), "direction": (-0.4, 0.2, -0.9)}
    sdf.add(world, "light", sun, name="the-sun", type="directional")
    plane = {"plane": {"normal": (0, 0, 1), "size": (200, 200)}}
    sdf.add_solid(_static_link(world, "the-floor"), "floor", plane, sdf.pose(), (0.75, 0.78, 0.8))
    return document


def read_world(path: Path) -> Element:
    """Return a user's own document, with the files that it names findable from anywhere."""
    try:
        if path.stat().st_size > MAX_WORLD_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_WORLD_BYTES // 1024**2} MiB")
        document = ElementTree.fromstring(path.read_bytes().lstrip(b" \t\r\n"))
    except OSError as error:
        raise InputError(f"gazebo.world: cannot read {path}: {error.strerror}") from error
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: not valid XML: {error}") from error
    if document.tag != "sdf" or len(document.findall("world")) != 1:
        raise InputError(f"{path}: must be <sdf> with exactly one <world>")
    for uri in document.iter("uri"):
        name = (uri.text or "").strip()
        if name and "://" not in name and (path.parent / name).exists():
            uri.text = str((path.parent / name).resolve())
    return document


def add_scenery(world: Element, scenario: Scenario) -> None:
    """Add the scenario's walls, obstacles and goal, in place of any that it got earlier."""
    for model in world.findall("model"):
        if model.get("name") in ("the-walls", "the-obstacles", "the-goal"):
            world.remove(model)
    if scenario.world.arena:
        _add_walls(_static_link(world, "the-walls"), *scenario.world.arena)
    if scenario.world.obstacles:
        link = _static_link(world, "the-obstacles")
        for number, each in enumerate(scenario.world.obstacles):
            pillar, at = sdf.cylinder(each.radius, _HEIGHT), sdf.pose(each.x, each.y, _HEIGHT / 2)
            sdf.add_solid(link, f"pillar_{number}", pillar, at, (0.55, 0.4, 0.3))
    if scenario.goal and scenario.goal.route:
        link = _static_link(world, "the-goal")
        for number, point in enumerate(scenario.goal.route):
            at = sdf.pose(point.real, point.imag, 0.001)
            sdf.add_visual(link, f"mark_{number}", sdf.cylinder(0.25, 0.002), at, (0.1, 0.7, 0.2))


def _static_link(world: Element, name: str) -> Element:
    return sdf.add(sdf.add(world, "model", {"static": True}, name=name), "link", name="link")


def _add_walls(link: Element, xmin: float, ymin: float, xmax: float, ymax: float) -> None:
    """Put each wall outside the arena, so that its inner face is the arena's edge."""
    thick = _WALL_THICKNESS
    for name, (left, bottom, right, top) in {
        "west": (xmin - thick, ymin, xmin, ymax),
        "east": (xmax, ymin, xmax + thick, ymax),
        "south": (xmin - thick, ymin - thick, xmax + thick, ymin),
        "north": (xmin - thick, ymax, xmax + thick, ymax + thick),
    }.items():
        at = sdf.pose((left + right) / 2, (bottom + top) / 2, _HEIGHT / 2)
        sdf.add_solid(
            link, name, sdf.box(right - left, top - bottom, _HEIGHT), at, (0.45, 0.5, 0.55)
        )
