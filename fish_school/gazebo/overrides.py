"""Adapting a scenario for physical robots to Gazebo's pose sources and command types."""

from collections.abc import Iterator

from fish_school.gazebo import CLASSIC
from fish_school.scenario.model import Scenario


def controller_overrides(scenario: Scenario, flavour: str) -> Iterator[str]:
    """Yield the changes that let a scenario for physical robots run in Gazebo."""
    bases = {"base": scenario.base}
    if not isinstance(scenario.robots, int):
        bases = {f"robots.{index}.base": robot.base for index, robot in enumerate(scenario.robots)}
    for key, base in bases.items():
        if not (base.source.is_odometry_alone or base.matches_scans):  # use ground truth
            yield f"{key}.pose_source=odometry"
            yield f"{key}.odometry_frame=world"
        if base.expects_stamped and flavour == CLASSIC:  # its drive plugin takes only Twist
            yield f"{key}.stamped=false"
