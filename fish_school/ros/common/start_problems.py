"""Messages about untrustworthy start poses, shared by the controller and the doctor."""

import cmath
import math

from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

_NEAR, _NEAR_ANGLE = 0.1, math.radians(10)  # m, rad
_ZERO_AGAIN = "put the robots on their start poses, then `fish-school zero`"

INVENTED_START = (
    "robots is a count, so this robot's start pose is invented, and odometry cannot tell where it "
    "really stands; list each robot's x, y and heading_deg under robots"
)


def relies_on_start_pose(scenario: Scenario, robot: Robot) -> bool:
    """Return whether a wrong start pose could make a robot run into something."""
    has_surroundings = scenario.count > 1 or not scenario.world.floor.is_empty
    return robot.base.needs_initial_pose and has_surroundings


def odometry_not_zero(robot: Robot, position: complex, heading: float) -> str:
    """Return the likely cause and the remedy, given an unexpected first reading (m, rad)."""
    heading = math.remainder(heading, math.tau)
    seen = (
        f"{robot.topic(robot.base.odom_topic)} reads x {position.real:.2f} m, "
        f"y {position.imag:.2f} m, {math.degrees(heading):.0f} deg"
    )
    if abs(position) < _NEAR / 10 and abs(heading) < _NEAR_ANGLE / 10:
        return f"{seen}, so it was reset since the last `fish-school zero`; {_ZERO_AGAIN}"
    turned = abs(cmath.phase(cmath.rect(1, heading - math.radians(robot.heading_deg))))
    if abs(position - complex(robot.x, robot.y)) < _NEAR and turned < _NEAR_ANGLE:
        return f"{seen}, which is its start pose and not zero; set base.odometry_frame: world"
    return (
        f"{seen}, so it was moved after bring-up, or kept its odometry from an earlier run; "
        + _ZERO_AGAIN
    )
