"""The static models of a world. Their names contain a hyphen, so no robot's name can clash."""

import cmath
import math
from typing import NamedTuple

from lxml import etree

from fish_school.floor.occupancy import OccupancyMap
from fish_school.floor.plan import Rectangle
from fish_school.floor.segments import Segments
from fish_school.gazebo import sdf
from fish_school.gazebo.sdf import Element
from fish_school.scenario.model import Scenario

_FROM_SCENARIO = {"the-tiles", "the-walls", "the-obstacles", "the-rooms", "the-map", "the-goal"}
_WALL_THICKNESS = 0.1  # m
_GROUND_SIZE, _OPEN_FLOOR = 200, (-60.0, -60.0, 60.0, 60.0)  # m
_MAX_TILES = 60  # along one side of a floor
_GROUND, _TILES, _JOINTS = (0.16, 0.2, 0.26), (0.78, 0.74, 0.66), (0.58, 0.54, 0.47)
_GOAL = (0.1, 0.7, 0.2)


class _Style(NamedTuple):
    height: float  # m
    colour: sdf.Colour


_WALL, _FURNITURE = _Style(0.6, (0.9, 0.95, 1.0)), _Style(0.5, (0.48, 0.25, 0.1))


def open_floor() -> Element:
    """Return a document with the ground and a sun, neither of which needs a download."""
    document = etree.Element("sdf", version="1.7")
    world = sdf.add(document, "world", name="school")
    sky = {"ambient": (0.75, 0.75, 0.75, 1), "background": (0.8, 0.87, 0.93, 1), "grid": False}
    sdf.add(world, "scene", sky | {"shadows": True, "origin_visual": False})
    # Only a sun's direction counts. Under the ground, its marker is out of sight.
    sun = {"pose": sdf.pose(z=-10), "diffuse": (0.8, 0.8, 0.8, 1), "direction": (-0.4, 0.3, -0.9)}
    sdf.add(world, "light", sun | {"cast_shadows": True}, name="the-sun", type="directional")
    link = _static_link(world, "the-floor")
    plane = {"plane": {"normal": (0, 0, 1), "size": (_GROUND_SIZE, _GROUND_SIZE)}}
    sdf.add_collision(link, "floor", plane, sdf.pose())
    sdf.add_visual(link, "floor", plane, sdf.pose(z=-0.05), _GROUND)
    return document


def add_scenery(world: Element, scenario: Scenario) -> None:
    """Add the scenario's floor plan and goal, replacing any from an earlier export."""
    # A user's own world already has a floor and the rooms that its map shows, unless we made them.
    exported = [model for model in world.findall("model") if model.get("name") in _FROM_SCENARIO]
    shows = {model.get("name") for model in exported} if scenario.gazebo.world else _FROM_SCENARIO
    for model in exported:
        world.remove(model)
    floor = scenario.world.floor
    if "the-tiles" in shows:
        _add_tiles(_static_link(world, "the-tiles"), floor.bounds or _OPEN_FLOOR)
    if floor.arena:
        _add_walls(_static_link(world, "the-walls"), *floor.arena)
    if floor.pillars.start.size:
        link = _static_link(world, "the-obstacles")
        for number, (centre, _, _, radius) in enumerate(zip(*floor.pillars, strict=True)):
            height, colour = _FURNITURE
            at = sdf.pose(centre.real, centre.imag, height / 2)
            sdf.add_solid(link, f"pillar_{number}", sdf.cylinder(radius, height), at, colour)
    if floor.walls.start.size:
        _add_thin_walls(_static_link(world, "the-rooms"), floor.walls)
    if floor.map and "the-map" in shows:
        _add_map(_static_link(world, "the-map"), floor.map)
    if scenario.goal and scenario.goal.route:
        link = _static_link(world, "the-goal")
        for number, point in enumerate(scenario.goal.route):
            at = sdf.pose(point.real, point.imag, 0.002)
            sdf.add_visual(link, f"mark_{number}", sdf.cylinder(0.25, 0.004), at, _GOAL)


def _static_link(world: Element, name: str) -> Element:
    return sdf.add(sdf.add(world, "model", {"static": True}, name=name), "link", name="link")


def _add_tiles(link: Element, floor: Rectangle) -> None:
    """Draw a floor whose joints lie on whole metres, to give the eye a scale."""
    xmin, ymin, xmax, ymax = floor
    x, y, width, depth = (xmin + xmax) / 2, (ymin + ymax) / 2, xmax - xmin, ymax - ymin
    sdf.add_visual(link, "tiles", sdf.box(width, depth, 0.05), sdf.pose(x, y, -0.025), _TILES)
    tile = math.ceil(max(width, depth) / _MAX_TILES)

    def joints(low: float, high: float) -> range:
        return range(tile * (math.floor(low / tile) + 1), math.ceil(high), tile)

    for at in joints(xmin, xmax):
        sdf.add_visual(link, f"x_{at}", sdf.box(0.02, depth, 0.004), sdf.pose(at, y), _JOINTS)
    for at in joints(ymin, ymax):
        sdf.add_visual(link, f"y_{at}", sdf.box(width, 0.02, 0.004), sdf.pose(x, at), _JOINTS)
    for visual in link:
        sdf.add(visual, "cast_shadows", False)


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
    """Add walls around the map's free space, along unknown cells too, and its furniture."""
    walls, furniture = occupancy.boxes(_WALL_THICKNESS)
    for name, boxes, style in [("wall", walls, _WALL), ("furniture", furniture, _FURNITURE)]:
        for number, (centre, size) in enumerate(zip(*boxes, strict=True)):
            _add_box(link, f"{name}_{number}", centre, size, occupancy.yaw, style)


def _add_box(
    link: Element, name: str, centre: complex, size: complex, yaw: float, style: _Style = _WALL
) -> None:
    at = sdf.pose(centre.real, centre.imag, style.height / 2, yaw=yaw)
    sdf.add_solid(link, name, sdf.box(size.real, size.imag, style.height), at, style.colour)
