"""A recorded run, and its CSV file."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TextIO

import numpy as np

from fish_school.common.csv_files import as_cell
from fish_school.common.errors import InputError
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose

HEADER = ("t", "robot", "x", "y", "heading")
MAX_POSES = 50_000_000
allowing_nan = partial(np.errstate, invalid="ignore")
"""For code that meets the NaN of an absent individual, of which an older numpy would warn."""


def check_size(poses: float, remedy: str) -> None:
    """Refuse a trajectory that would not fit in memory."""
    if poses > MAX_POSES:
        raise InputError(f"more than the limit of {MAX_POSES:,} poses to keep; {remedy}")


def those_present(pose: Pose) -> Pose:
    """Return one moment's poses without the individuals that are absent."""
    present = np.isfinite(pose.position)
    return pose if present.all() else pose.at(present)


@dataclass(frozen=True)
class Trajectory:
    """Poses in the shared frame, shaped (times, robots). They are NaN for one that is absent."""

    names: Sequence[str]
    time: Floats
    """Seconds since the start."""
    poses: Pose

    @classmethod
    def of(cls, names: Sequence[str], snapshots: Iterable[tuple[float, Pose]]) -> "Trajectory":
        """Collect snapshots, each a time (s) with one pose a robot."""
        times, poses = zip(*snapshots, strict=True)
        return cls(names, np.array(times), Pose.stack(poses))

    def thinned(self, max_snapshots: int) -> "Trajectory":
        """Return at most this many snapshots, evenly spaced from the first to the last."""
        kept = np.unique(np.linspace(0, len(self.time) - 1, max_snapshots).round().astype(int))
        return Trajectory(self.names, self.time[kept], self.poses.at(kept))

    def snapshots(self) -> Iterator[tuple[float, Pose]]:
        """Yield each time (s) with its poses."""
        return zip(self.time.tolist(), map(Pose, *self.poses), strict=True)


class SnapshotSampler:
    """Keeps evenly spaced snapshots of a run of any length, and its last, for pictures."""

    def __init__(self, max_poses: int = 2_000_000) -> None:
        self._max_poses = max_poses
        self._snapshots: list[tuple[float, Pose]] = []
        self._seen, self._every = 0, 1

    def add(self, time: float, pose: Pose) -> None:
        """Take the poses at `time` (s)."""
        self._last = time, pose
        if self._seen % self._every == 0:
            self._snapshots.append(self._last)
        self._seen += 1
        if len(self._snapshots) > max(2, min(6000, self._max_poses // len(pose.position))):
            self._snapshots, self._every = self._snapshots[::2], self._every * 2

    def trajectory(self, names: Sequence[str]) -> Trajectory:
        """Return what was kept."""
        last = [] if self._snapshots[-1] is self._last else [self._last]
        return Trajectory.of(names, self._snapshots + last)


class CsvWriter:
    """Writes one snapshot at a time, so that an interrupted run leaves a readable file."""

    def __init__(self, file: TextIO, names: Sequence[str]) -> None:
        self._names = [*map(as_cell, names)]
        self._rows = csv.writer(file, lineterminator="\n")
        self._rows.writerow(HEADER)

    def write(self, time: float, pose: Pose) -> None:
        """Add the pose of every robot that is present at `time` (s)."""
        present = np.flatnonzero(np.isfinite(pose.position))
        columns = (each.tolist() for each in (present, *pose.at(present)))
        self._rows.writerows(
            (f"{time:.6f}", self._names[who], f"{at.real:.6f}", f"{at.imag:.6f}", f"{heading:.6f}")
            for who, at, heading in zip(*columns, strict=True)
        )


def read_whole_snapshots(path: Path, names: Sequence[str]) -> Trajectory | None:
    """Read back the whole snapshots that CsvWriter wrote for these robots, if there are any."""
    rows = path.read_text(encoding="utf-8").split("\n")[1:-1] if path.exists() else []
    whole = rows[: len(rows) - len(rows) % len(names)]
    if not whole:
        return None
    numbers = np.loadtxt(whole, delimiter=",", usecols=(0, 2, 3, 4))
    time, x, y, heading = numbers.reshape(-1, len(names), 4).transpose(2, 0, 1)
    return Trajectory(names, time[:, 0], Pose(x + 1j * y, heading))
