"""One robot of a scenario's list `robots`, and what a list of them must satisfy."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fish_school.common.settings import SettingError, Settings, derived, setting
from fish_school.scenario.bases import Base
from fish_school.scenario.namespaces import robot_topic
from fish_school.scenario.pose_sources import TRUTH_TOPIC
from fish_school.scenario.world import World, coordinate

_ROBOT_NAME = re.compile(r"(?!.*__)[A-Za-z]\w{0,63}", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class Robot(Settings):
    """One robot and its start pose in the shared frame."""

    name: str = setting(
        "", "the robot's name and ROS namespace: a letter, then letters, digits or _"
    )
    x: float = coordinate("x of the start pose, in the shared frame")
    y: float = coordinate("y of the start pose, in the shared frame")
    heading_deg: float = setting(0.0, "start heading, anticlockwise from +x", unit="deg")
    base: Base = setting(Base(), "keys of `base` that differ for this robot")
    joins_later: bool = setting(
        False, "the robot is off the floor at the start, so its peers do not wait for it"
    )
    school_prefix: str = derived("")
    """The scenario's `prefix`, which `place_robots` fills in."""

    def check(self) -> None:
        """Refuse a name that cannot be a ROS namespace."""
        if not _ROBOT_NAME.fullmatch(self.name):
            raise SettingError(
                "name",
                f"{self.name!r} is not a legal robot name: use a letter, then up to 63 letters, "
                "digits or single underscores, as in 'fish_1'",
            )

    def topic(self, pattern: str) -> str:
        """Return a topic's full name. A relative one lies in this robot's namespace."""
        return robot_topic(self.school_prefix, self.name, pattern)

    def with_ground_truth(self) -> "Robot":
        """Return this robot with a simulator's true poses as its odometry."""
        truth = replace(
            self.base, pose_source="odometry", odometry_frame="world", odom_topic=TRUTH_TOPIC
        )
        return replace(self, base=truth)

    def with_onboard_stream(self) -> "Robot":
        """Return this robot with the simulator's on-board pose topic, which has no link faults."""
        stream = self.base.pose_stream
        changes: dict[str, Any] = {stream.setting: f"{stream.name}/onboard"}
        return replace(self, base=replace(self.base, **changes))


def check_unique_names(robots: tuple[Robot, ...]) -> None:
    """Refuse two robots with one name."""
    names = [robot.name for robot in robots]
    for index, name in enumerate(names):
        if name in names[:index]:
            raise SettingError(f"robots.{index}.name", f"duplicate robot name {name!r}")


def check_unique_topics(prefix: str, names: list[str], bases: list[Base]) -> None:
    """Refuse two robots that would share a topic."""
    owners: dict[str, str] = {}
    for name, base in zip(names, bases, strict=True):
        pose_topics = [topic.name for topic in base.pose_topics]
        for pattern in filter(None, [base.cmd_vel_topic, *pose_topics, base.scan_topic]):
            if (topic := robot_topic(prefix, name, pattern)) in owners:
                problem = f"{owners[topic]} and {name} both use {topic}; each needs its own topics"
                raise SettingError("base", problem)
            owners[topic] = name


def check_no_overlap(robots: tuple[Robot, ...], world: World) -> None:
    """Refuse start poses that overlap one another, or anything in the world."""
    position = np.array([complex(robot.x, robot.y) for robot in robots])
    radius = np.array([robot.base.radius for robot in robots])
    distance, needed = np.abs(position[:, None] - position), radius[:, None] + radius
    for later, earlier in np.argwhere(np.tril(distance < needed, -1)):
        raise SettingError(
            f"robots.{later}",
            f"{robots[later].name} overlaps {robots[earlier].name} at the start: they are "
            f"{distance[later, earlier]:.3f} m apart and need {needed[later, earlier]:.3f} m",
        )
    for index in np.flatnonzero(world.floor.clearance(position) < radius):
        raise SettingError(
            f"robots.{index}",
            f"{robots[index].name} starts outside the arena, or overlaps a wall or an obstacle"
            + (", or is where the map is unknown" if world.map else ""),
        )
