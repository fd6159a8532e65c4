"""Which of a bag's topics carry which robot's poses."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from fish_school.common.cdr import ODOMETRY, POSE_STAMPED, POSE_WITH_COVARIANCE_STAMPED
from fish_school.common.errors import InputError, some_of, warn_user
from fish_school.common.files import by_number
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario
from fish_school.scenario.pose_sources import TRUTH_TOPIC
from fish_school.scenario.robot import Robot
from fish_school.scenario.starts import odometry_origins, place_robots

_ORDERS = re.compile(
    r"[/_](goal|initialpose|initial_pose|setpoint|waypoint|cmd|target_pose)(/|_|$)"
)
_OF_A_TRACKER = re.compile(r"/pose$|vrpn|mocap|natnet|vicon|qualisys|optitrack")
_NO_NAME = re.compile(
    r"(odom|pose)\D*|(amcl|base|local|global|ekf)_.*|.*_controller|ground_truth|filtered|local|"
    r"wheel|lidar|laser|visual|vio|camera|slam|mavros|amcl|"
    r"global|raw|onboard|model|vrpn.*|mocap.*|natnet.*|vicon|qualisys|optitrack"
)


class PoseTopics(NamedTuple):
    """Where one robot's poses are."""

    stream: str
    correction: str | None = None
    """Comes now and then, and says where the robot was in the shared frame."""
    reports_origin: bool = False
    """Whether its pose reports, if there are any, say where its odometry reads zero."""
    origin: Pose | None = None
    """Where the scenario says that its odometry reads zero."""


def choose_topics(
    posed: Mapping[str, str], scenario: Scenario | None, truth: bool
) -> dict[str, PoseTopics]:
    """Return each robot's topics, given the types of those that have poses.

    With `truth`, a simulator's true poses are taken where the bag has them.
    """
    if scenario:
        return _of_scenario(posed, scenario, truth)
    return _found({topic: posed[topic] for topic in posed if not _ORDERS.search(topic)}, truth)


def _of_scenario(
    posed: Mapping[str, str], scenario: Scenario, truth: bool
) -> dict[str, PoseTopics]:
    robots = list(place_robots(scenario))
    if truth and all(robot.topic(TRUTH_TOPIC) in posed for robot in robots):
        robots = [robot.with_ground_truth() for robot in robots]
    wanted = {each.name: {each.topic(t.name) for t in each.base.pose_topics} for each in robots}
    missing = some_of(sorted(set().union(*wanted.values()) - posed.keys()))
    recorded = [robot for robot in robots if wanted[robot.name] <= posed.keys()]
    if not recorded:
        raise InputError(
            f"no poses on {missing}; it has poses on {some_of(sorted(posed)) or 'no topic'}. "
            "Give the scenario that was run, or none, and the topics are found"
        )
    if missing:
        warn_user(f"left out the robots that have no poses on {missing}")
    named = [f"/{robot.name}/" for robot in robots]
    used = {*filter(_ORDERS.search, posed)}.union(*wanted.values())
    if others := [t for t in sorted(posed.keys() - used) if not any(name in t for name in named)]:
        warn_user(f"left out the poses on {some_of(others)}, which are no robot's")
    return {robot.name: _topics_of(robot) for robot in recorded}


def _topics_of(robot: Robot) -> PoseTopics:
    base = robot.base
    return PoseTopics(
        robot.topic(base.pose_stream.name),
        robot.topic(base.pose_correction.name) if base.pose_correction else None,
        base.stream_in_odom_frame,
        odometry_origins((robot,)) if base.source.streams_odometry else None,
    )


def _found(posed: Mapping[str, str], truth: bool) -> dict[str, PoseTopics]:
    """Name the robots by their topics, and take the best source that each has."""
    patterns = Counter(_pattern(topic, name) for topic in posed for name in _names_in(topic))
    by_robot: dict[str, list[str]] = {}
    for topic in sorted(posed, key=lambda topic: ("global" not in topic, len(topic), topic)):
        # A robot's name is the part in which most topics that are otherwise alike differ.
        name = max(_names_in(topic), key=lambda name: patterns[_pattern(topic, name)])
        if truth or not topic.endswith(TRUTH_TOPIC):
            known = next((each for each in by_robot if each.lower() == name.lower()), name)
            by_robot.setdefault(known, []).append(topic)
    if not by_robot:
        raise InputError("it has only goals, or true poses, which --believed leaves out")
    robots = {name: _best(by_robot[name], posed) for name in sorted(by_robot, key=by_number)}
    taken = [topic for each in robots.values() for topic in each[:2] if topic]
    text = f"found {len(robots)} robot(s), with poses on {some_of(taken)}"
    if others := sorted(posed.keys() - taken):
        text += f"; left out {some_of(others)}"
    warn_user(text)
    return robots


def _names_in(topic: str) -> list[str]:
    parts = [re.sub(r"_(odom|odometry|pose)$", "", part) for part in topic.split("/") if part]
    names = [part for part in parts if not _NO_NAME.fullmatch(part)]
    return names or ["robot"]


def _pattern(topic: str, name: str) -> str:
    return re.sub(rf"(?<=/){re.escape(name)}(?=/|_|$)", "*", topic)


def _best(topics: list[str], types: Mapping[str, str]) -> PoseTopics:
    def first(kind: str) -> str | None:
        return next((topic for topic in topics if types[topic] == kind), None)

    true = next((topic for topic in topics if topic.endswith(TRUTH_TOPIC)), None)
    # Any other PoseStamped may be a place to go to.
    tracked = (t for t in topics if types[t] == POSE_STAMPED and _OF_A_TRACKER.search(t))
    if absolute := true or next(tracked, None):
        return PoseTopics(absolute)
    if odometry := first(ODOMETRY):
        return PoseTopics(odometry, first(POSE_WITH_COVARIANCE_STAMPED), reports_origin=True)
    return PoseTopics(topics[0])
