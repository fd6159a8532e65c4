"""Reading a run from a rosbag2, in SQLite or MCAP, with no ROS installed."""

import struct
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from fish_school.analysis.measuring.measures import nearest_distances
from fish_school.analysis.reading.alignment import align
from fish_school.analysis.reading.bag_files import METADATA, BagReader, parts_of
from fish_school.analysis.reading.bag_topics import PoseTopics, choose_topics
from fish_school.analysis.reading.headings import direction_of_travel, forward_filled
from fish_school.analysis.reading.positions import without_sentinels
from fish_school.analysis.reading.tracks import Track, latest
from fish_school.analysis.recording import Recording
from fish_school.analysis.trajectory import NO_POSITION
from fish_school.common.cdr import (
    ODOMETRY,
    POSE_TYPES,
    decode_frame,
    decode_height,
    decode_pose,
    decode_string,
)
from fish_school.common.errors import InputError, abbreviated_list, errors_in, warn_user
from fish_school.common.pose_report import POSE_REPORTS_TOPIC, PoseReport
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario
from fish_school.scenario.pose_sources import TRUTH_TOPIC

_MAX_JITTER = 0.5  # s
_LONGEST_SIMULATION = 1e7  # s
_MAX_HEIGHT_DIFFERENCE = 0.3  # m
_SHARED_FRAMES = ("map", "world")


@dataclass
class _Contents:
    """The poses and odometry origins that were read from a bag."""

    types: Mapping[str, str]
    poses: dict[str, "array[float]"] = field(default_factory=dict)
    """By topic: arrival (s), stamp (s), x, y (m) and heading (rad), one message after another."""
    first: dict[str, bytes] = field(default_factory=dict)
    """Each topic's first message."""
    origins: dict[str, list[tuple[float, ...]]] = field(default_factory=dict)
    """By robot: arrival (s), and the x, y (m) and heading (rad) at which its odometry is zero."""

    def table(self, topic: str) -> Floats:
        return np.frombuffer(self.poses[topic]).reshape(-1, 5)


def read_bag(paths: Sequence[Path], scenario: Scenario | None, truth: bool = True) -> Recording:
    """Read a bag's folder, or its .mcap or .db3 files.

    With `truth`, a simulator's true poses are used where the bag has them. Without a scenario,
    the robots are found by their topics.
    """
    prefix = scenario.prefix if scenario else ""
    contents = _read_contents(parts_of(paths), prefix + POSE_REPORTS_TOPIC)
    with errors_in(paths[0]):
        if not contents.poses:
            topics = abbreviated_list(sorted(contents.types), most=20) or "no messages"
            raise InputError(f"no topic is of the type {' or '.join(POSE_TYPES)}; it has {topics}")
        pose_types = {topic: contents.types[topic] for topic in contents.poses}
        robots = choose_topics(pose_types, scenario, truth)
        simulated = any(topic.endswith(f"{prefix}/clock") for topic in contents.types)
        simulated |= "/clock" in contents.types or _has_sim_time(robots, contents)
        tracks = {name: _track(name, each, contents, simulated) for name, each in robots.items()}
        if scenario is None:
            _check_one_frame(tracks, robots, contents)
        _check_level(robots, contents)
        run = align(tracks, (scenario or Scenario()).dt)
    return replace(run, time=run.time - run.time[0])


def _read_contents(parts: Sequence[Path], reports: str) -> _Contents:
    reader = BagReader(parts, lambda topic, kind: kind in POSE_TYPES or topic.endswith(reports))
    contents = _Contents(reader.types)
    messages = tqdm(reader.messages(), unit="msg", delay=1, leave=False, disable=None)
    for topic, kind, arrival, data in messages:
        try:
            if kind in POSE_TYPES:
                if topic not in contents.poses:
                    contents.poses[topic], contents.first[topic] = array("d"), data
                position, heading, stamp = decode_pose(data, kind)
                row = arrival / 1e9, stamp, position.real, position.imag, heading
                contents.poses[topic].extend(row)
            elif (report := PoseReport.parse(decode_string(data))) and report.origin:
                origin = arrival / 1e9, report.origin_x, report.origin_y, report.origin_heading
                contents.origins.setdefault(report.robot, []).append(origin)
        except (KeyError, struct.error) as error:
            raise InputError(
                f"{parts[0]}: a message on {topic} is not a {kind} in CDR. "
                f"If the bag is compressed, name its folder, which needs its {METADATA}"
            ) from error
    return contents


def _check_one_frame(
    tracks: Mapping[str, Track], robots: Mapping[str, PoseTopics], contents: _Contents
) -> None:
    """Warn or raise if the robots' odometry frames may differ and nothing relates them."""
    frames = {name: decode_frame(contents.first[each.stream]) for name, each in robots.items()}
    unplaced = [
        name
        for name, (stream, correction, *_) in robots.items()
        if not (correction or name in contents.origins or stream.endswith(TRUTH_TOPIC))
        and _may_be_own_frame(frames[name], frames.values(), stream, contents.types[stream])
    ]
    if not unplaced or len(robots) < 2:
        return
    starts = np.concatenate([tracks[name].tidied().pose.position[:1] for name in unplaced])
    if starts.size and nearest_distances(starts).min() < 0.05:
        raise InputError(
            "robots start on one spot, so their odometry starts at zero; "
            "give their start poses with --scenario"
        )
    warn_user(
        f"taking the odometry of {abbreviated_list(unplaced)} as one shared frame. If each counts "
        "from its own start, all distances are wrong; then give the start poses with --scenario"
    )


def _may_be_own_frame(frame: str, frames: Iterable[str], topic: str, kind: str) -> bool:
    # MAVROS's local_position counts from the start, though its frame is called map.
    if "local" in topic or ("odom" in frame and len(set(frames)) > 1):
        return True
    return kind == ODOMETRY and frame.strip("/") not in _SHARED_FRAMES


def _check_level(robots: Mapping[str, PoseTopics], contents: _Contents) -> None:
    """Warn if the robots' z differs, as when motion capture has y up, against REP 103."""
    streams = [each.stream for each in robots.values()]
    spread = np.ptp([decode_height(contents.first[each], contents.types[each]) for each in streams])
    if spread > _MAX_HEIGHT_DIFFERENCE:
        warn_user(
            f"the robots start {spread:.2f} m apart in z, which is left out; is y up, and not z?"
        )


def _track(name: str, topics: PoseTopics, contents: _Contents, simulated: bool) -> Track:
    """Return a robot's poses in the shared frame, as its pose estimator computes them."""
    arrival, stamp, x, y, heading = contents.table(topics.stream).T
    position = x + 1j * y
    if contents.types[topics.stream] != ODOMETRY:  # odometry may really return to (0, 0)
        position = without_sentinels(position, warn_user)
    if np.isnan(heading).all():
        warn_user(f"{name} has no orientation; taking its direction of travel")
        pose = Pose(position, forward_filled(direction_of_travel(arrival, position)))
    else:  # motion capture sends all zeros for a body that it has lost
        pose = Pose(np.where(np.isnan(heading), NO_POSITION, position), heading)
    if topics.correction:
        pose = _corrected(Track(stamp, pose), contents.table(topics.correction))
    elif topics.reports_origin and name in contents.origins:
        reported_at, x, y, heading = np.transpose(contents.origins[name])
        pose = Pose(x + 1j * y, heading).at(latest(reported_at, arrival)).compose(pose)
    elif topics.origin:
        pose = topics.origin.compose(pose)
    return Track(_times(name, arrival, stamp, simulated), pose)


def _corrected(stream: Track, corrections: Floats) -> Pose:
    """Transform a stream into the shared frame. Each correction applies from its stamp on."""
    _, stamp, x, y, heading = corrections.T
    if not (known := stream.tidied()).time.size:
        return stream.pose
    origins = Pose(x + 1j * y, heading).compose(known.at(stamp).inverse())
    return origins.at(latest(stamp, stream.time)).compose(stream.pose)


def _has_sim_time(robots: Mapping[str, PoseTopics], contents: _Contents) -> bool:
    """Whether the stamps come from a simulator's clock, though /clock was not recorded.

    Such a clock counts from zero, is the same for all robots, and runs at a different rate from the
    recorder's.
    """
    streams = [contents.table(each.stream)[:, :2].T for each in robots.values()]
    arrivals, stamps = max(streams, key=lambda stream: stream.shape[1])

    def follows_longest(arrival: Floats, stamp: Floats) -> bool:
        apart = np.abs(stamp - np.interp(arrival, arrivals, stamps, left=np.nan, right=np.nan))
        ticks = len(stamp) < 2 or np.median(np.diff(stamp)) > 0
        return bool(ticks and (apart > _MAX_JITTER).mean() < 0.5)

    return all(
        each[1].max() < _LONGEST_SIMULATION and follows_longest(*each) for each in streams
    ) and not _keeps_pace(arrivals, stamps)


def _keeps_pace(arrival: Floats, stamp: Floats) -> bool:
    """Whether stamps advance at the rate of the recorder's clock, apart from network jitter."""
    quickest, usual, slow = np.percentile(arrival - stamp, [1, 50, 99])
    return bool(max(usual - quickest, (slow - usual) / 10) < _MAX_JITTER)


def _times(name: str, arrival: Floats, stamp: Floats, simulated: bool) -> Floats:
    """Return the times (s) at which poses were measured, on a clock that all robots share.

    Stamps are free of network jitter, but a robot's clock may be off by months. So they are shifted
    to the recorder's clock by the lowest latency. If they stall or jump, the arrival times are used
    instead.
    """
    if simulated and stamp.any():
        # The stamps share /clock, which goes back only when the world is reset.
        steps = np.diff(stamp, prepend=0)
        return np.cumsum(np.where(steps < -_MAX_JITTER, stamp, steps))
    if _keeps_pace(arrival, stamp):
        return stamp + np.percentile(arrival - stamp, 1)
    warn_user(f"{name}'s stamps stall or jump, so its poses are timed by the recorder's clock")
    return arrival
