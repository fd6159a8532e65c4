"""The static models of a world. Their names contain a hyphen, so no robot's name can clash."""

import cmath

from lxml import etree

from fish_school.floor.occupancy import OccupancyMap
from fish_school.floor.segments import Segments
from fish_school.gazebo import sdf
from fish_school.gazebo.sdf import Element
from fish_school.scenario.model import Scenario

_HEIGHT, _WALL_THICKNESS = 0.5, 0.1  # m


def open_floor() -> Element:
    """Return a document with a floor and a sun, neither of which needs a download."""
    document = etree.Element("sdf", version="1.7")
    world = sdf.add(document, "world", name="school")
    sun = {"pose": sdf.pose(z=10), "diffuse": (0.8, 0.8, 0.8, 1), "direction": (-0.4, 0.2, -0.9)}
    sdf.add(world, "light", sun, name="the-sun", type="directional")
    plane = {"plane": {"normal": (0, 0, 1), "size": (200, 200)}}
    sdf.add_solid(_static_link(world, "the-floor"), "floor", plane, sdf.pose(), (0.75, 0.78, 0.8))
    return document


def add_scenery(world: Element, scenario: Scenario) -> None:
    """Add the scenario's floor plan and goal, replacing any from an earlier export."""
    # A user's own world already has the rooms that its map shows, unless we generated it.
    shows_map = not scenario.gazebo.world or world.find("model[@name='the-map']") is not None
    for model in world.findall("model"):
        if model.get("name") in ("the-walls", "the-obstacles", "the-rooms", "the-map", "the-goal"):
            world.remove(model)
    floor = scenario.world.floor
    if floor.arena:
        _add_walls(_static_link(world, "the-walls"), *floor.arena)
    if floor.pillars.start.size:
        link = _static_link(world, "the-obstacles")
        for number, (centre, _, _, radius) in enumerate(zip(*floor.pillars, strict=True)):
            at = sdf.pose(centre.real, centre.imag, _HEIGHT / 2)
            sdf.add_solid(
                link, f"pillar_{number}", sdf.cylinder(radius, _HEIGHT), at, (0.55, 0.4, 0.3)
            )
    if floor.walls.start.size:
        _add_thin_walls(_static_link(world, "the-rooms"), floor.walls)
    if floor.map and shows_map:
        _add_map(_static_link(world, "the-map"), floor.map)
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
        low, high = complex(left, bottom), complex(right, top)
        _add_box(link, name, (low + high) / 2, high - low, yaw=0.0)


def _add_thin_walls(link: Element, walls: Segments) -> None:
    for number, (start, along, length, radius) in enumerate(zip(*walls, strict=True)):
        size = complex(max(length, radius), 2 * radius)
        _add_box(link, f"wall_{number}", start + along * length / 2, size, cmath.phase(along))


def _add_map(link: Element, occupancy: OccupancyMap) -> None:
    """Add walls around the map's free space, along unknown cells too."""
    for number, (centre, size) in enumerate(zip(*occupancy.boxes(_WALL_THICKNESS), strict=True)):
        _add_box(link, f"wall_{number}", centre, size, occupancy.yaw)


def _add_box(link: Element, name: str, centre: complex, size: complex, yaw: float) -> None:
    at = sdf.pose(centre.real, centre.imag, _HEIGHT / 2, yaw=yaw)
    sdf.add_solid(link, name, sdf.box(size.real, size.imag, _HEIGHT), at, (0.45, 0.5, 0.55))
