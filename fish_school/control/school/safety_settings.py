"""The settings on which one robot's guard relies for another, and which must therefore agree."""

import hashlib
from collections.abc import Callable, Iterable, Mapping

from fish_school.common.errors import abbreviated_list
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot
from fish_school.scenario.starts import place_robots

ROBOTS, RADIUS, START_POSE = "robots", "base.radius", "start pose"
_FLOOR_KEYS = ("world.arena", "world.walls", "world.obstacles", "world.map")
_LONGEST_VALUE = 200  # characters, beyond which a hash stands for a value

SafetySettings = Mapping[str, str]
"""Each value as text, under the name by which an operator knows it."""


def safety_settings(scenario: Scenario) -> SafetySettings:
    """Return a scenario's safety settings. Lengths are rounded to a millimetre."""
    robots, world = sorted(place_robots(scenario), key=lambda each: each.name), scenario.world

    def of_each(describe: Callable[[Robot], str]) -> str:
        values = {robot.name: describe(robot) for robot in robots}
        if len(set(values.values())) == 1:
            return values[robots[0].name]
        return _listed(f"{name} {value}" for name, value in values.items())

    pillars = [(each.x, each.y, each.radius) for each in world.obstacles if each.listed]
    top_speed = scenario.motion.top_speed
    return {
        ROBOTS: " ".join(robot.name for robot in robots),
        RADIUS: of_each(lambda robot: _numbers(robot.base.radius)),
        "top speed": of_each(lambda robot: _numbers(min(robot.base.max_speed, top_speed))),
        START_POSE: of_each(
            lambda robot: _numbers(robot.x, robot.y, round(robot.heading_deg, 3) % 360)
        ),
        "joins_later": _listed(robot.name for robot in robots if robot.joins_later),
        "pose topic": of_each(_pose_topic),
        "world.arena": _listed([_numbers(*world.arena)] if world.arena else []),
        "world.walls": _listed(sorted(_numbers(*wall) for wall in world.walls)),
        "world.obstacles": _listed(sorted(_numbers(*pillar) for pillar in pillars)),
        "world.map": f"#{world.occupancy.digest[:8]}" if world.occupancy else "none",
        "guard.enabled": str(scenario.guard.enabled).lower(),
    }


def floor_settings(scenario: Scenario, theirs: SafetySettings) -> SafetySettings:
    """Return the floor's settings; also start poses and radii, if both list the same robots."""
    ours = safety_settings(scenario)
    lists_them = not isinstance(scenario.robots, int) and ours[ROBOTS] == theirs.get(ROBOTS)
    return {key: ours[key] for key in _FLOOR_KEYS + ((RADIUS, START_POSE) if lists_them else ())}


def difference(first: str, ours: SafetySettings, second: str, theirs: SafetySettings) -> str:
    """Describe how the settings of `first` and `second` differ; empty if they do not."""
    keys = [key for key in ours if theirs.get(key, ours[key]) != ours[key]]
    if not keys:
        return ""
    key, *others = keys
    text = f"{first} and {second} differ in {key}: {ours[key]} against {theirs[key]}"
    return f"{text} (and in {abbreviated_list(others)})" if others else text


def short_hash(text: str) -> str:
    """Return the first six hex digits of a text's SHA-256."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6]


def _pose_topic(robot: Robot) -> str:
    frame = "odom" if robot.base.stream_in_odom_frame else "the shared frame"
    modes = {"corrected": robot.base.has_outside_localiser, "reported": robot.base.reports_pose}
    return ", ".join([f"{robot.base.pose_stream.name} in {frame}", *filter(modes.get, modes)])


def _numbers(*values: float) -> str:
    text = ", ".join(f"{round(each, 3) + 0.0:.10g}" for each in values)
    return f"[{text}]" if len(values) > 1 else text


def _listed(items: Iterable[str]) -> str:
    text = ", ".join(items) or "none"
    return text if len(text) <= _LONGEST_VALUE else f"{text[:40]}... #{short_hash(text)}"
