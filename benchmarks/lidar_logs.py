"""The localiser on real lidar logs.

Give the paths of logs in Carmen's format whose poses have been corrected by SLAM, gzipped or not.
Every second scan makes a map. The others, cut to a TurtleBot3's range, are matched to it, with
odometry that is made from the log's poses and has 2% noise.
"""

import gzip
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.tables import Row, run_cases, write_table
from fish_school.control.batch import RobotBatch
from fish_school.control.localisation.localiser import Localiser
from fish_school.control.states import State
from fish_school.floor.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from fish_school.maths.arrays import Floats, Vectors
from fish_school.maths.geometry import Pose, direction, wrap
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.map_file import write_map
from fish_school.scenario.model import Scenario

CELL, REACH, NOISE = 0.05, 3.5, 0.02  # m, m, and a share
SEEDS = range(11, 16)  # of the odometry's noise
_MAPPING_RANGE = 12.0  # m
_OCCUPIED_SHARE = 0.1  # of the beams through a cell that end in it, as in slam_toolbox
_BASE = "base={pose_source: lidar, wheel_separation: 1, lidar_x: 0, max_speed: 9, max_turn_rate: 9}"


def read_log(path: Path) -> tuple[Pose, Floats, Floats]:
    """Return the lidar's poses, its beams' angles (rad), and their ranges (m)."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        lines = [line.split() for line in file if line.startswith("FLASER")]
    count = int(lines[0][1])
    table = np.array([line[2 : count + 5] for line in lines], float)
    x, y, heading = table[:, count:].T
    angles = np.pi * (np.arange(count) / (count - count % 2) - 0.5)
    return Pose(x + 1j * y, heading), angles, table[:, :count]


def make_map(poses: Pose, angles: Floats, ranges: Floats) -> OccupancyMap:
    """Return the map in which a cell is occupied if enough of the beams that enter it end there."""
    rows = np.column_stack([poses.position.real, poses.position.imag])
    low, high = rows.min(axis=0) - _MAPPING_RANGE - 1, rows.max(axis=0) + _MAPPING_RANGE + 1
    width, height = np.ceil((high - low) / CELL).astype(int)
    hits, entries = np.zeros((2, height * width))

    def cell_of(points: Vectors) -> np.ndarray:
        column, row = (points.real - low[0]) // CELL, (points.imag - low[1]) // CELL
        return (row * width + column).astype(int)

    along = np.arange(0, _MAPPING_RANGE, CELL / 2)
    for position, heading, scan in zip(*poses, ranges, strict=True):
        seen = scan < _MAPPING_RANGE
        beams, scan = direction(heading + angles[seen])[:, None], scan[seen, None]
        cells = cell_of(position + beams * np.minimum(along, scan))
        np.add.at(entries, cells[np.diff(cells, prepend=-1) != 0], 1)
        np.add.at(hits, cells[:, -1], 1)
    states = np.select([entries < 2, hits > _OCCUPIED_SHARE * entries], [UNKNOWN, OCCUPIED], FREE)
    return OccupancyMap(states.reshape(height, width).astype(np.int8), CELL, complex(*low), 0.0)


def noisy_odometry(poses: Pose, seed: int) -> Pose:
    """Return odometry whose every step errs by 2% of its length and turn, and 0.02 rad a metre."""
    steps = poses.at(slice(1, None)).seen_from(poses.at(slice(-1)))
    length = np.abs(steps.position)
    x, y, turn = NOISE * np.random.default_rng(seed).normal(size=(3, len(length)))
    heading = np.cumsum([0, *(steps.heading + turn * (np.abs(steps.heading) + length))])
    moves = (steps.position + length * (x + 1j * y)) * direction(heading[:-1])
    return Pose(np.cumsum([0, *moves]), wrap(heading))


def track(scenario: Scenario, poses: Pose, angles: Floats, ranges: Floats, seed: int) -> Floats:
    """Return each scan's errors (m, rad), stated uncertainty (m), and any alarm."""
    odometry, only = noisy_odometry(poses, seed), np.array([0])
    localiser = Localiser(scenario, RobotBatch(scenario))
    localiser.place(only, poses.at(only))
    arrived, no_peers = np.ones(1, bool), (np.zeros((1, 0), complex), np.zeros((1, 0)))
    rows = []
    for index, scan in enumerate(ranges):
        # These lidars sweep in an instant, so it is as if the robot stood for each scan.
        localiser.follow(2.0 * index, odometry.at([index]), arrived)
        localiser.receive_scans(2.0 * index + 1, only, angles, scan[None], 0.0)
        due = localiser.follow(2.0 * index + 1, odometry.at([index]), arrived)
        localiser.match_scans(2.0 * index + 1, due, *no_peers)
        alarm = localiser.hold[0] >= State.SLIPPING
        errors = np.abs(localiser.pose.at(0).seen_from(poses.at(index)))
        stated = max(localiser.uncertainty[0][0], scenario.guard.pose_error)
        rows.append([*errors, stated, alarm])
        localiser.clear_faults()
    return np.array(rows)


def _row(path: Path) -> Row:
    poses, angles, ranges = read_log(path)
    occupancy = make_map(poses.at(slice(0, None, 2)), angles, ranges[::2])
    poses, ranges = poses.at(slice(1, None, 2)), np.where(ranges <= REACH, ranges, np.nan)[1::2]
    # The localiser is told the noise of a step of the usual length.
    step = np.sqrt(np.mean(np.abs(np.diff(poses.position)) ** 2))
    changes = ["robots=1", _BASE, f"base.odometry_error={NOISE * np.sqrt(2 * step)}"]
    with tempfile.TemporaryDirectory() as folder:
        write_map(occupancy, Path(folder, "map.yaml"))
        scenario = load_scenario("school", [f"world.map={folder}/map.yaml", *changes])
    runs = [track(scenario, poses, angles, ranges, seed) for seed in SEEDS]
    error, turned, stated, alarms = np.concatenate(runs).T
    cells = [f"`{path.name.split('.')[0]}`", f"{len(ranges)}"]
    cells += ["{:.1f}, {:.1f}, {:.1f} cm".format(*100 * np.percentile(error, [50, 95, 100]))]
    cells += [f"{np.degrees(np.percentile(turned, 95)):.1f} deg"]
    cells += [f"{np.mean((error <= 0.07) & (turned <= np.radians(2))):.1%}"]
    return [*cells, f"{np.mean(error <= stated):.1%}", f"{alarms.sum():.0f}"]


if __name__ == "__main__":
    header = ["Log", "Scans", "Error: median, 95%, most", "Heading, 95%", "Within 7 cm and 2 deg"]
    header += ["Within the stated uncertainty", "Stops"]
    write_table("lidar_logs", header, run_cases(_row, [(Path(each),) for each in sys.argv[1:]]))
