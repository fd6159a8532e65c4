"""Where the robots start."""

from dataclasses import replace

import numpy as np

from fish_school.common.errors import InputError
from fish_school.floor.grid import FloorGrid
from fish_school.floor.reachability import too_narrow
from fish_school.maths.arrays import Vectors
from fish_school.maths.geometry import Pose, direction
from fish_school.maths.randomness import Random
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

_SPOTS_TRIED = 256
_WALL_GAP = 0.2  # m


def place_robots(scenario: Scenario) -> tuple[Robot, ...]:
    """Return the listed robots, or if `robots` is a count, place that many at random."""
    if scenario.has_point_fish:
        raise InputError("motion.mode: point fish run only headless; robots need quark or smooth")
    robots = _scatter(scenario) if isinstance(scenario.robots, int) else scenario.robots
    prefix = scenario.prefix
    return tuple(replace(robot, school_prefix=prefix) for robot in robots) if prefix else robots


def _scatter(scenario: Scenario) -> tuple[Robot, ...]:
    """Return the robots as one connected group.

    Each in turn takes a random spot in the orientation zone of an earlier one and in nobody's
    repulsion zone, and a random heading.
    """
    count, rule = scenario.count, scenario.rule
    random = Random.seeded(np.array([scenario.seed]), np.arange(count))
    closest = max(rule.repulsion_radius, 3 * scenario.base.radius)
    furthest = np.clip(rule.orientation_radius, 1.2 * closest, 2 * closest)
    distance = closest + (furthest - closest) * random.uniform("start distance", _SPOTS_TRIED)
    offset = distance * direction(random.angle("start bearing", _SPOTS_TRIED))
    anchor = (random.uniform("start anchor", _SPOTS_TRIED) * np.arange(count)[:, None]).astype(int)

    floor, least_clearance = scenario.world.floor, scenario.base.radius + _WALL_GAP
    grid = scenario.floor_grid if floor.has_rooms else None
    if grid and not grid.passable.any():
        raise InputError(f"robots: all of the floor is {too_narrow(grid)}")
    position = np.zeros(count, complex)
    for index in range(count):
        anchors = position[anchor[index]]
        spots = anchors + offset[index] if index else _first_spots(scenario, grid, random)
        apart = np.abs(spots[:, None] - position[:index]).min(axis=1, initial=np.inf) >= closest
        free = apart & (floor.clearance(spots, limit=least_clearance) >= least_clearance)
        if grid and index:  # not on the other side of a wall
            free[free] = (
                grid.least_clearance_along(anchors[free], spots[free]) >= grid.least_clearance
            )
        if not free.any():
            raise InputError(
                f"robots: found space to scatter only {index} of {count} robots, {closest:.2f} m "
                f"apart; {'move world.start' if grid else 'enlarge world.arena'}, or list the "
                "start poses"
            )
        position[index] = spots[free.argmax()]
    heading = np.degrees(random.angle("start heading"))
    return tuple(
        Robot(name=name, x=at.real, y=at.imag, heading_deg=angle, base=scenario.base)
        for name, at, angle in zip(scenario.names, position.tolist(), heading.tolist(), strict=True)
    )


def _first_spots(scenario: Scenario, grid: FloorGrid | None, random: Random) -> Vectors:
    """Return candidates for the first robot: the start point, then points ever further out.

    The further ones are for when an obstacle covers the start point.
    """
    if grid and not scenario.start_points:
        return _spots_anywhere(scenario, grid, random)
    (point,) = scenario.start_points
    reach = 1 + 2 * scenario.world.floor.pillars.radius.max(initial=0)
    bearing = random.angle("start bearing", _SPOTS_TRIED)[0]
    spots = point + np.linspace(0, 1, _SPOTS_TRIED) * reach * direction(bearing)
    if grid is None:
        return spots
    region = grid.region[grid.passable_cell(np.append(point, spots))]
    return spots[region[1:] == region[0]]


def _spots_anywhere(scenario: Scenario, grid: FloorGrid, random: Random) -> Vectors:
    """Return random spots from which the goal can be reached, or else in the largest region."""
    if scenario.goal and scenario.goal.route:
        region = int(grid.region[grid.passable_cell(np.array(scenario.goal.route[0]))])
    else:
        region = int(np.bincount(grid.region, grid.passable).argmax())
    cells = np.flatnonzero(grid.region == region)
    return grid.centre(
        cells[(len(cells) * random.uniform("start cell", _SPOTS_TRIED)[0]).astype(int)]
    )


def start_poses(robots: tuple[Robot, ...]) -> Pose:
    """Return the robots' start poses in the shared frame."""
    heading = np.radians([robot.heading_deg for robot in robots])
    position = np.array([complex(robot.x, robot.y) for robot in robots])
    return Pose(position, np.angle(direction(heading)))


def odometry_origins(robots: tuple[Robot, ...]) -> Pose:
    """Return the initial origin of each robot's pose stream, as a pose in the shared frame."""
    bases = [robot.base for robot in robots]
    from_start = np.array(
        [b.source.streams_odometry and b.odometry_frame == "start" for b in bases]
    )
    start = start_poses(robots)
    return Pose(start.position * from_start, start.heading * from_start)
