"""Reading a run from a rosbag2, in SQLite or MCAP, with no ROS installed."""

import re
import warnings
from array import array
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from fish_school.analysis.measuring.measures import nearest_distances
from fish_school.analysis.reading.tracks import Track, align
from fish_school.analysis.trajectory import Trajectory
from fish_school.common.cdr import POSE_TYPES, decode_pose, decode_string
from fish_school.common.errors import InputError
from fish_school.common.pose_report import POSE_REPORTS_TOPIC, PoseReport
from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import Pose
from fish_school.scenario.bases import Base
from fish_school.scenario.model import Robot, Scenario
from fish_school.scenario.pose_sources import TRUTH_TOPIC
from fish_school.scenario.starts import odometry_origins, place_robots

_STEADY_LATENCY = 0.5  # s


def read_bag(path: Path, scenario: Scenario | None, truth: bool = True) -> Trajectory:
    """Read a bag's folder, or its one .mcap or .db3 file.

    With `truth`, a simulator's true poses are used where the bag has them. Without a scenario,
    the robots are found by their topics, and odometry must be in the shared frame.
    """
    try:
        from rosbags.rosbag2 import Reader
    except ImportError as error:
        raise InputError("reading bags needs the rosbags library: pip install rosbags") from error
    prefix = scenario.prefix if scenario else ""
    try:
        with Reader(path) as reader:
            types = {each.topic: each.msgtype for each in reader.connections if each.msgcount}
            robots = _choose_sources(types, scenario, truth)
            tables = _read_tables(reader, {topic for robot in robots for topic in _topics(robot)})
            origins = _read_origins(reader, prefix + POSE_REPORTS_TOPIC)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except Exception as error:  # a damaged file can fail anywhere in the library
        raise InputError(f"{path}: not a readable rosbag2 ({error})") from error

    simulated = "/clock" in types or f"{prefix}/clock" in types
    tracks = {
        robot.name: _track(robot, tables, origins.get(robot.name), simulated) for robot in robots
    }
    run = align(tracks, (scenario or Scenario()).dt)
    if scenario is None and nearest_distances(run.poses.position[0]).min() < 0.05:
        raise InputError(
            f"{path}: robots start on one spot, so their odometry starts at zero; "
            "give their start poses with --scenario"
        )
    return Trajectory(run.names, run.time - run.time[0], run.poses)


def _topics(robot: Robot) -> list[str]:
    return [robot.topic(topic.name) for topic in robot.base.pose_topics]


def _choose_sources(
    types: Mapping[str, str], scenario: Scenario | None, truth: bool
) -> list[Robot]:
    posed = {topic for topic, kind in types.items() if kind in POSE_TYPES}
    if scenario:
        robots = list(place_robots(scenario))
    else:
        found = (re.fullmatch(rf"/([A-Za-z]\w*)/(odom|{TRUTH_TOPIC})", topic) for topic in posed)
        names = {match[1] for match in found if match}
        robots = [Robot(name=name, x=0, y=0, base=Base(odometry_frame="world")) for name in names]
    if truth and all(robot.topic(TRUTH_TOPIC) in posed for robot in robots):
        robots = [robot.with_ground_truth() for robot in robots]
    missing = sorted({topic for robot in robots for topic in _topics(robot)} - posed)
    if missing or not robots:
        raise InputError(
            f"no poses on {', '.join(missing) or '/NAME/odom'}; it has poses on "
            f"{', '.join(sorted(posed)) or 'no topic'}. Is --scenario the one that was run?"
        )
    named = [f"/{robot.name}/" for robot in robots]
    if others := [t for t in sorted(posed) if not any(n in t for n in [*named, "/goal_pose"])]:
        warnings.warn(
            f"left out the poses on {', '.join(others)}, which are no robot's", stacklevel=2
        )
    return robots


def _read_tables(reader: Any, topics: set[str]) -> dict[str, Floats]:
    """Return each topic's rows of arrival (s), stamp (s), x, y (m) and heading (rad)."""
    connections = [each for each in reader.connections if each.topic in topics]
    numbers = {topic: array("d") for topic in topics}
    total = sum(each.msgcount for each in connections)
    messages = tqdm(
        reader.messages(connections), total=total, unit="msg", delay=1, leave=False, disable=None
    )
    for connection, arrival, data in messages:
        position, heading, stamp = decode_pose(bytes(data), connection.msgtype)
        numbers[connection.topic].extend(
            (arrival / 1e9, stamp, position.real, position.imag, heading)
        )
    return {topic: np.frombuffer(rows).reshape(-1, 5) for topic, rows in numbers.items()}


def _read_origins(reader: Any, topic: str) -> dict[str, Floats]:
    """Return each robot's reported origins, as rows of arrival (s), x, y (m) and heading (rad)."""
    connections = [each for each in reader.connections if each.topic == topic]
    rows: dict[str, list[tuple[float, ...]]] = {}
    for _, arrival, data in reader.messages(connections) if connections else ():
        report = PoseReport.parse(decode_string(bytes(data)))
        if report and report.origin:
            row = arrival / 1e9, report.origin_x, report.origin_y, report.origin_heading
            rows.setdefault(report.robot, []).append(row)
    return {name: np.array(origins) for name, origins in rows.items()}


def _track(
    robot: Robot, tables: Mapping[str, Floats], origins: Floats | None, simulated: bool
) -> Track:
    """Return a robot's poses in the shared frame, as its tracker would have worked them out."""
    base = robot.base
    arrival, stamp, x, y, heading = tables[robot.topic(base.pose_stream.name)].T
    pose = Pose(x + 1j * y, heading)
    if base.pose_correction:
        pose = _corrected(Track(stamp, pose), tables[robot.topic(base.pose_correction.name)])
    elif base.reports_origin and origins is not None:
        reported_at, x, y, heading = origins.T
        pose = Pose(x + 1j * y, heading).at(_latest(reported_at, arrival)).compose(pose)
    elif base.source.streams_odometry:
        pose = odometry_origins((robot,)).compose(pose)
    return Track(_times(arrival, stamp, simulated), pose)


def _corrected(stream: Track, corrections: Floats) -> Pose:
    """Move a stream into the shared frame. Each correction holds from its own stamp on."""
    _, stamp, x, y, heading = corrections.T
    origins = Pose(x + 1j * y, heading).compose(stream.tidied().at(stamp).inverse())
    return origins.at(_latest(stamp, stream.time)).compose(stream.pose)


def _latest(events: Floats, times: Floats) -> Ints:
    """Return the index of the last event before each time; before any, that of the first."""
    return np.maximum(np.searchsorted(events, times, side="right") - 1, 0)


def _times(arrival: Floats, stamp: Floats, simulated: bool) -> Floats:
    """Return when poses were measured, on a clock that all robots share.

    Stamps are free of the network's jitter, but a robot's clock may be months out. So they are
    shifted to the quickest arrivals. If they stall or jump, the arrivals have to do.
    """
    if simulated:  # the stamps share /clock, which goes back only when the world is reset
        steps = np.diff(stamp, prepend=0)
        return np.cumsum(np.where(steps < -_STEADY_LATENCY, stamp, steps))
    quickest, usual, slow = np.percentile(arrival - stamp, [1, 50, 99])
    return (
        stamp + quickest
        if max(usual - quickest, (slow - usual) / 10) < _STEADY_LATENCY
        else arrival
    )
