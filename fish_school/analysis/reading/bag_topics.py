"""Choosing the topics of a bag that carry each robot's poses."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from fish_school.common.cdr import ODOMETRY, POSE_STAMPED, POSE_WITH_COVARIANCE_STAMPED
from fish_school.common.errors import InputError, abbreviated_list, warn_user
from fish_school.common.files import natural_sort_key
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario
from fish_school.scenario.pose_sources import TRUTH_TOPIC
from fish_school.scenario.robot import Robot
from fish_school.scenario.starts import odometry_origins, place_robots

_GOAL_TOPIC = re.compile(
    r"[/_](goal|initialpose|initial_pose|setpoint|waypoint|cmd|target_pose)(/|_|$)"
)
_MOCAP_TOPIC = re.compile(r"/pose$|vrpn|mocap|natnet|vicon|qualisys|optitrack")
_NOT_A_ROBOT_NAME = re.compile(
    r"(odom|pose)\D*|(amcl|base|local|global|ekf)_.*|.*_controller|ground_truth|filtered|local|"
    r"wheel|lidar|laser|visual|vio|camera|slam|mavros|amcl|"
    r"global|raw|onboard|model|vrpn.*|mocap.*|natnet.*|vicon|qualisys|optitrack"
)


class PoseTopics(NamedTuple):
    """The topics that give one robot's poses, and how to put those in the shared frame."""

    stream: str
    correction: str | None = None
    """A localiser's topic, with occasional poses of the robot in the shared frame."""
    reports_origin: bool = False
    """Whether the robot's pose reports, if any, give the origin of the stream's frame."""
    origin: Pose | None = None
    """The origin of the odometry in the shared frame, according to the scenario."""


def choose_topics(
    pose_types: Mapping[str, str], scenario: Scenario | None, truth: bool
) -> dict[str, PoseTopics]:
    """Return each robot's topics. `pose_types` maps every pose topic to its message type.

    With `truth`, a simulator's ground truth is used where the bag has it.
    """
    if scenario:
        return _of_scenario(pose_types, scenario, truth)
    return _detected(
        {topic: pose_types[topic] for topic in pose_types if not _GOAL_TOPIC.search(topic)}, truth
    )


def _of_scenario(
    pose_types: Mapping[str, str], scenario: Scenario, truth: bool
) -> dict[str, PoseTopics]:
    robots = list(place_robots(scenario))
    if truth and all(robot.topic(TRUTH_TOPIC) in pose_types for robot in robots):
        robots = [robot.with_ground_truth() for robot in robots]
    wanted = {each.name: {each.topic(t.name) for t in each.base.pose_topics} for each in robots}
    missing = abbreviated_list(sorted(set().union(*wanted.values()) - pose_types.keys()))
    recorded = [robot for robot in robots if wanted[robot.name] <= pose_types.keys()]
    if not recorded:
        raise InputError(
            f"no poses on {missing}; it has poses on "
            f"{abbreviated_list(sorted(pose_types)) or 'no topic'}. "
            "Give the scenario that was run, or give none to have the topics detected"
        )
    if missing:
        warn_user(f"left out the robots that have no poses on {missing}")
    named = [f"/{robot.name}/" for robot in robots]
    used = {*filter(_GOAL_TOPIC.search, pose_types)}.union(*wanted.values())
    if others := [
        t for t in sorted(pose_types.keys() - used) if not any(name in t for name in named)
    ]:
        warn_user(f"left out the poses on {abbreviated_list(others)}, which belong to no robot")
    return {robot.name: _topics_of(robot) for robot in recorded}


def _topics_of(robot: Robot) -> PoseTopics:
    base = robot.base
    return PoseTopics(
        robot.topic(base.pose_stream.name),
        robot.topic(base.pose_correction.name) if base.pose_correction else None,
        base.stream_in_odom_frame,
        odometry_origins((robot,)) if base.source.streams_odometry else None,
    )


def _detected(pose_types: Mapping[str, str], truth: bool) -> dict[str, PoseTopics]:
    """Infer the robots' names from the topics, and choose each robot's best pose source."""
    patterns = Counter(_pattern(topic, name) for topic in pose_types for name in _names_in(topic))
    by_robot: dict[str, list[str]] = {}
    for topic in sorted(pose_types, key=lambda topic: ("global" not in topic, len(topic), topic)):
        # A robot's name is the part in which most topics that are otherwise alike differ.
        name = max(_names_in(topic), key=lambda name: patterns[_pattern(topic, name)])
        if truth or not topic.endswith(TRUTH_TOPIC):
            known = next((each for each in by_robot if each.lower() == name.lower()), name)
            by_robot.setdefault(known, []).append(topic)
    if not by_robot:
        raise InputError("it has only goals, or true poses, which --believed leaves out")
    robots = {
        name: _best_source(by_robot[name], pose_types)
        for name in sorted(by_robot, key=natural_sort_key)
    }
    taken = [topic for each in robots.values() for topic in each[:2] if topic]
    text = f"found {len(robots)} robot(s), with poses on {abbreviated_list(taken)}"
    if others := sorted(pose_types.keys() - taken):
        text += f"; left out {abbreviated_list(others)}"
    warn_user(text)
    return robots


def _names_in(topic: str) -> list[str]:
    parts = [re.sub(r"_(odom|odometry|pose)$", "", part) for part in topic.split("/") if part]
    names = [part for part in parts if not _NOT_A_ROBOT_NAME.fullmatch(part)]
    return names or ["robot"]


def _pattern(topic: str, name: str) -> str:
    return re.sub(rf"(?<=/){re.escape(name)}(?=/|_|$)", "*", topic)


def _best_source(topics: list[str], types: Mapping[str, str]) -> PoseTopics:
    def first(kind: str) -> str | None:
        return next((topic for topic in topics if types[topic] == kind), None)

    true = next((topic for topic in topics if topic.endswith(TRUTH_TOPIC)), None)
    # A PoseStamped that is not from motion capture may be a goal.
    tracked = (t for t in topics if types[t] == POSE_STAMPED and _MOCAP_TOPIC.search(t))
    if absolute := true or next(tracked, None):
        return PoseTopics(absolute)
    if odometry := first(ODOMETRY):
        return PoseTopics(odometry, first(POSE_WITH_COVARIANCE_STAMPED), reports_origin=True)
    return PoseTopics(topics[0])
