"""Describing a robot's detected configuration, for the controller's log and the doctor."""

from fish_school.control.estimation.drift import odometry_range
from fish_school.ros.common.graph import scan_topic_to_try
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot


def describe_choices(
    scenario: Scenario, robot: Robot, command_type: str, has_lidar: bool, is_simulated: bool
) -> str:
    """Return one line on a robot's command type, lidar and pose source."""
    base, scan = robot.base, scan_topic_to_try(robot)
    parts = [f"commands are {command_type}"]
    if base.matches_scans or (has_lidar and scenario.would_match_scans(base, is_simulated)):
        return f"{parts[0]}; {scan} feeds the guard, and localises it on the floor plan"
    if has_lidar:
        parts.append(f"{scan} feeds the guard")
    else:
        parts.append(f"there is no lidar on {scan}" if scan else "no lidar is used")
    if base.dead_reckons and base.odometry_drifts(is_simulated):
        reach = odometry_range(scenario, scenario.names.index(robot.name))
        lacks = " and ".join(
            ["a lidar"] * (not has_lidar) + ["world.map"] * (not scenario.world.map)
        )
        parts.append(
            f"on odometry alone, with its heading from its {base.heading_source}, it stops after "
            f"about {reach:.0f} m of open floor, and sooner near obstacles"
            + (f" (with {lacks} it would stay localised)" if lacks else "")
        )
    return "; ".join(parts)
