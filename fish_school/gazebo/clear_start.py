"""Rejecting start poses that collide with a model in the user's own world.

Gazebo would eject such a robot. The wheels do not register that motion, so the odometry would be
wrong for the whole run. Robots are never moved to free space instead, because a seed must give the
same start poses in every process.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fish_school.common.errors import InputError
from fish_school.gazebo import body
from fish_school.gazebo.furniture import Furniture
from fish_school.gazebo.sdf import Element
from fish_school.gazebo.solids import UprightCylinders
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

_LIST_STARTS = "list clear start poses, as in robots: [{name: fish1, x: -2, y: 0.5}, ...]"


def check_starts(
    document: Element, scenario: Scenario, robots: Sequence[Robot], flavour: str
) -> None:
    """Raise InputError if a robot starts inside a solid, or is scattered among unreadable shapes.

    `document` is the parsed `gazebo.world`, before the robots are added.
    """
    if not scenario.gazebo.world:
        return  # the scenario has already checked its own walls and obstacles
    path, scattered = Path(scenario.gazebo.world), isinstance(scenario.robots, int)
    furniture, bodies = Furniture(document, flavour), _bodies(robots)
    for name, solid in furniture.solids:
        for index in np.flatnonzero(bodies.overlap(solid)).tolist():
            robot, remedy = robots[index], _LIST_STARTS if scattered else "move its start pose"
            if scattered and not furniture.unknown:  # otherwise any count is rejected
                remedy += ", or describe it under world.obstacles"
                if index:  # the first robot is at the centre, whatever the seed
                    remedy += ", or try another seed"
            raise InputError(
                f"robots: {robot.name}, at x = {robot.x:.2f}, y = {robot.y:.2f}, would start "
                f"inside {name!r} of {path}; {remedy}"
            )
    if scattered and furniture.unknown and not scenario.world.map:  # a map shows those shapes
        name, reason = furniture.unknown[0]
        raise InputError(
            f"robots: a count could put a robot inside {name!r} of {path}, which cannot be "
            f"checked ({reason}); {_LIST_STARTS}"
        )


def _bodies(robots: Sequence[Robot]) -> UprightCylinders:
    """Return each robot's body from the axle up. A robot can stand on anything lower, as a mat."""
    axle = np.array([robot.base.wheel_radius for robot in robots])
    top = np.array([body.shell_top(robot.base) for robot in robots])
    centre = np.column_stack([[(robot.x, robot.y) for robot in robots], (axle + top) / 2])
    radius = np.array([robot.base.radius for robot in robots])
    return UprightCylinders(centre, radius, half_height=(top - axle) / 2)
