"""RViz's configuration for one school: config/school.rviz, fitted to its scenario."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from fish_school.common.colours import robot_colour
from fish_school.floor.plan import corners
from fish_school.scenario.loading import DEFAULT_SCENARIO, shipped_scenarios
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot
from fish_school.scenario.starts import place_robots, start_poses

_VIEW_SIZE = 750  # pixels that the floor may take in the window
_OPEN_FLOOR = 7.0  # m that are shown where there is no arena


def write_configuration(scenario: Scenario, has_tf: bool, folder: Path) -> Path:
    """Write `school.rviz` in `folder`, and return its path. Odometry and scans need `has_tf`."""
    shipped = shipped_scenarios()[DEFAULT_SCENARIO].with_suffix(".rviz")
    document = yaml.safe_load(shipped.read_text(encoding="utf-8"))
    manager, robots = document["Visualization Manager"], place_robots(scenario)
    if not scenario.world.map:
        manager["Displays"] = [each for each in manager["Displays"] if each["Name"] != "Map"]
    for each in manager["Displays"] + manager["Tools"]:
        if "Topic" in each:
            each["Topic"]["Value"] = scenario.prefix + each["Topic"]["Value"]
    if has_tf:
        manager["Displays"] += [
            _display("TF", "Frames", shown=False) | {"Marker Scale": 1.5, "Show Arrows": False},
            *_group("Odometry", list(_odometry_displays(robots))),
            *_group("Scans", list(_scan_displays(robots))),
        ]
    manager["Views"]["Current"] |= _view(scenario, robots, has_tf)
    path = folder / "school.rviz"
    path.write_text(yaml.safe_dump(document, sort_keys=False), encoding="utf-8")
    return path


def _view(scenario: Scenario, robots: tuple[Robot, ...], has_tf: bool) -> dict[str, Any]:
    """Return a view of the arena or the map. On an open floor it follows a robot, if it can."""
    view: dict[str, Any] = {}
    floor = scenario.world.floor
    if floor.bounds:
        middle, size = corners(floor.bounds).mean(), 1.05 * floor.side
    else:
        starts = start_poses(robots).position
        middle = starts.mean()
        size = _OPEN_FLOOR + 2 * np.abs(starts - middle).max()
        if has_tf:
            view["Target Frame"], middle = f"{robots[0].name}/base_footprint", 0j
    scale = float(_VIEW_SIZE / size)  # pixels in a metre
    return view | {"X": float(middle.real), "Y": float(middle.imag), "Scale": scale}


def _odometry_displays(robots: tuple[Robot, ...]) -> Iterator[dict[str, Any]]:
    arrow = {"Head Length": 0.1, "Head Radius": 0.09, "Shaft Length": 0.05, "Shaft Radius": 0.02}
    for number, robot in enumerate(robots):
        if robot.base.source.streams_odometry:
            yield _display("Odometry", robot.name) | {
                "Topic": _topic(robot.topic(robot.base.odom_topic)),
                "Position Tolerance": 0.3,
                "Angle Tolerance": 4.0,  # more than a half turn, so that turning adds no arrow
                "Keep": 10,
                "Covariance": {"Value": False},
                "Shape": {"Value": "Arrow", "Color": _colour(number), **arrow},
            }


def _scan_displays(robots: tuple[Robot, ...]) -> Iterator[dict[str, Any]]:
    for number, robot in enumerate(robots):
        if robot.base.scan_topic:
            yield _display("LaserScan", robot.name) | {
                "Topic": _topic(robot.topic(robot.base.scan_topic)),
                "Color Transformer": "FlatColor",
                "Color": _colour(number),
                "Style": "Points",
                "Size (Pixels)": 3,
            }


def _display(kind: str, name: str, shown: bool = True) -> dict[str, Any]:
    return {"Class": f"rviz_default_plugins/{kind}", "Name": name, "Enabled": shown, "Value": shown}


def _group(name: str, displays: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    if displays:
        yield {"Class": "rviz_common/Group", "Name": name, "Enabled": True, "Displays": displays}


def _topic(name: str) -> dict[str, Any]:
    return {"Value": name, "Depth": 5, "Reliability Policy": "Best Effort"}


def _colour(number: int) -> str:
    return "; ".join(str(round(255 * part)) for part in robot_colour(number))
