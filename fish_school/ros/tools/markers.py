"""A school as RViz markers, in the frame `world`. Each namespace can be hidden on its own."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from fish_school.common.colours import robot_colour
from fish_school.floor.plan import FloorPlan
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.ros.common.messages import write_pose
from fish_school.ros.common.status import Status
from fish_school.rules.rule import RADII
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

Colour = tuple[float, float, float, float]
_TEXT_HEIGHT = 0.16  # m
_TEXT_WIDTH = 36  # characters
_RING = direction(np.linspace(0, 2 * np.pi, 49))
_ZONE_COLOURS = [(0.9, 0.3, 0.3, 0.5), (0.3, 0.8, 0.3, 0.4), (0.3, 0.5, 0.9, 0.3)]
_GREY, _WHITE, _RED, _GOLD = (
    (0.45, 0.47, 0.5, 1.0),
    (1.0, 1.0, 1.0, 1.0),
    (1.0, 0.55, 0.45, 1.0),
    (1.0, 0.8, 0.1, 0.9),
)


def _marker(
    namespace: str,
    number: int,
    kind: int,
    size: tuple[float, float, float],
    colour: Colour,
    at: complex = 0j,
    heading: float = 0.0,
    height: float = 0.0,
    points: Iterable[complex] = (),
) -> Marker:
    marker = Marker(ns=namespace, id=number, type=kind)
    marker.header.frame_id = "world"
    write_pose(marker.pose, at, heading)
    marker.pose.position.z = height
    marker.scale = Vector3(**dict(zip("xyz", map(float, size), strict=True)))
    marker.color = ColorRGBA(**dict(zip("rgba", colour, strict=True)))
    marker.points = [Point(x=float(point.real), y=float(point.imag)) for point in points]
    return marker


def _line(
    namespace: str, number: int, points: Iterable[complex], colour: Colour, width: float = 0.015
) -> Marker:
    return _marker(namespace, number, Marker.LINE_STRIP, (width, 0, 0), colour, points=points)


def floor_markers(
    floor: FloorPlan, route: Sequence[complex], paths: Iterable[Vectors]
) -> Iterator[Marker]:
    """Yield the arena, the walls, the obstacles, the route's points, and the paths to them."""
    if floor.arena:
        yield _line("arena", 0, [*floor.arena_walls.start, floor.arena_walls.start[0]], _GREY, 0.03)
    if floor.walls.start.size:
        ends = np.column_stack([floor.walls.start, floor.walls.end]).ravel()
        yield _marker("walls", 0, Marker.LINE_LIST, (0.03, 0, 0), _GREY, points=ends)
    for number, (centre, _, _, radius) in enumerate(zip(*floor.pillars, strict=True)):
        size = (2 * radius, 2 * radius, 0.08)  # low, so that scans show on its rim
        yield _marker("obstacles", number, Marker.CYLINDER, size, _GREY, centre, height=0.04)
    for number, path in enumerate(paths):
        if path.size:
            yield _line("route", number, path, _GOLD, 0.03)
    for number, point in enumerate(route):
        yield _marker("goal", number, Marker.CYLINDER, (0.4, 0.4, 0.01), _GOLD, point)


def slot_markers(slots: Vectors, radius: float) -> Iterator[Marker]:
    """Yield a ring of this radius (m) around each slot of a formation."""
    for number, slot in enumerate(slots):
        yield _line("slots", number, slot + radius * _RING, _WHITE)


def robot_markers(
    scenario: Scenario,
    robots: Sequence[Robot],
    poses: Pose,
    trails: Sequence[Sequence[complex]],
    statuses: Mapping[str, Status],
) -> Iterator[Marker]:
    """Yield each robot whose pose is known, with its trail, zones, neighbours and any hold."""
    places = {
        robot.name: at for robot, at in zip(robots, poses.position, strict=True) if np.isfinite(at)
    }
    for number, robot in enumerate(robots):
        if robot.name not in places:
            continue
        at, width, colour = places[robot.name], 2 * robot.base.radius, (*robot_colour(number), 1.0)
        yield _marker(
            "robots", number, Marker.CYLINDER, (width, width, 0.1), colour, at, height=0.05
        )
        yield _marker(
            "noses",
            number,
            Marker.ARROW,
            (0.7 * width, 0.03, 0.03),
            _WHITE,
            at,
            poses.heading[number],
            0.12,
        )
        if len(trails[number]) > 1:
            yield _line("trails", number, trails[number], colour)
        for ring, (radius, shade) in enumerate(zip(RADII, _ZONE_COLOURS, strict=True)):
            yield _line(
                "zones",
                3 * number + ring,
                at + getattr(scenario.rule, radius) * _RING,
                shade,
                0.008,
            )

        status = statuses.get(robot.name)
        # Half of each link, so that mutual neighbours are joined by a whole line.
        neighbours = (
            [places[name] for name in status.heeding.split() if name in places] if status else []
        )
        if neighbours:
            ends = [end for other in neighbours for end in (at, (at + other) / 2)]
            yield _marker(
                "neighbours", number, Marker.LINE_LIST, (0.012, 0, 0), colour, points=ends
            )
    yield from _labels([robot.name for robot in robots], places, statuses)


def _labels(
    names: Sequence[str], places: Mapping[str, complex], statuses: Mapping[str, Status]
) -> Iterator[Marker]:
    """Yield each robot's name and any hold. A shared reason is shown by the topmost robot only."""
    shown_reasons = {""}
    for number, name in sorted(enumerate(names), key=lambda each: -places.get(each[1], 0j).imag):
        if name not in places:
            continue
        status, lines = statuses.get(name), [name]
        if held := not status or status.held:
            lines = [f"{name}: {status.state if status else 'no controller'}"]
            if status and status.reason not in shown_reasons:
                shown_reasons.add(status.reason)
                lines = [*textwrap.wrap(status.reason, _TEXT_WIDTH), *lines]
        size = (_TEXT_HEIGHT / 2, 0, _TEXT_HEIGHT)  # without x, RViz makes each space 0.6 m wide
        at = places[name] + 1j * (0.2 + _TEXT_HEIGHT * len(lines) / 2)
        namespace, colour = ("held", _RED) if held else ("names", _WHITE)
        label = _marker(namespace, number, Marker.TEXT_VIEW_FACING, size, colour, at, height=0.3)
        label.text = "\n".join(lines)
        yield label
