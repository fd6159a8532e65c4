"""A run as a dense table of poses, and its CSV file."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from fish_school.common.csv_files import as_cell
from fish_school.common.errors import InputError
from fish_school.maths.arrays import Floats, Ints
from fish_school.maths.geometry import Pose

HEADER = ("t", "robot", "x", "y", "heading")
NO_POSITION = complex(np.nan, np.nan)
MAX_POSES = 50_000_000
allowing_nan = partial(np.errstate, invalid="ignore")
"""Silences older numpy's warnings about the NaN poses of absent individuals."""


def check_size(poses: float, remedy: str) -> None:
    """Refuse a trajectory that would not fit in memory."""
    if poses > MAX_POSES:
        raise InputError(f"more than the limit of {MAX_POSES:,} poses to keep; {remedy}")


class Presence(NamedTuple):
    """The indices (`who`) of the individuals present at one moment, and the total (`everyone`)."""

    who: Ints
    everyone: int

    def spread(self, pose: Pose) -> Pose:
        """Expand the poses of those present to all individuals, with NaN for those absent."""
        spread = unknown_poses(self.everyone)
        spread.position[self.who], spread.heading[self.who] = pose
        return spread


Snapshot = tuple[float, Pose, Presence | None]
"""A time (s), and the poses of those present."""


def unknown_poses(*shape: int) -> Pose:
    """Return poses that are all NaN."""
    return Pose(np.full(shape, NO_POSITION), np.full(shape, np.nan))


def those_present(pose: Pose) -> Pose:
    """Return one moment's poses without the individuals that are absent."""
    return pose.at(np.isfinite(pose.position))


@dataclass(frozen=True)
class Trajectory:
    """Poses in the shared frame, shaped (times, robots), with NaN while a robot is absent."""

    names: Sequence[str]
    time: Floats
    """Seconds since the start."""
    poses: Pose

    @classmethod
    def of(cls, names: Sequence[str], snapshots: Iterable[tuple[float, Pose]]) -> "Trajectory":
        """Build a trajectory from snapshots, each a time (s) and every robot's pose."""
        times, poses = zip(*snapshots, strict=True)
        return cls(names, np.array(times), Pose.stack(poses))

    def thinned(self, max_snapshots: int) -> "Trajectory":
        """Return at most this many snapshots, evenly spaced from the first to the last."""
        kept = np.unique(np.linspace(0, len(self.time) - 1, max_snapshots).round().astype(int))
        return Trajectory(self.names, self.time[kept], self.poses.at(kept))

    def snapshots(self) -> Iterator[tuple[float, Pose]]:
        """Yield each time (s) with its poses."""
        return zip(self.time.tolist(), map(Pose, *self.poses), strict=True)

    def snapshots_of_those_present(self) -> Iterator[Snapshot]:
        """Yield each time (s) with the poses and the indices of the individuals present."""
        for time, pose in self.snapshots():
            who = np.flatnonzero(np.isfinite(pose.position))
            yield time, pose.at(who), Presence(who, len(self.names))


class SnapshotSampler:
    """Downsamples a run of any length for pictures: evenly spaced snapshots, plus the last."""

    def __init__(self, max_poses: int = 2_000_000) -> None:
        self._max_poses = max_poses
        self._snapshots: list[Snapshot] = []
        self._seen, self._every = 0, 1

    def add(self, time: float, pose: Pose, presence: Presence | None = None) -> None:
        """Process the snapshot at `time` (s), keeping it if it is due."""
        self._last = time, pose, presence
        if self._seen % self._every == 0:
            self._snapshots.append(self._last)
        self._seen += 1
        everyone = presence.everyone if presence else len(pose.position)
        if len(self._snapshots) > max(2, min(6000, self._max_poses // everyone)):
            self._snapshots, self._every = self._snapshots[::2], self._every * 2

    def trajectory(self, names: Sequence[str]) -> Trajectory:
        """Return the kept snapshots as a trajectory."""
        last = [] if self._snapshots[-1] is self._last else [self._last]
        return Trajectory.of(
            names,
            ((time, of.spread(pose) if of else pose) for time, pose, of in self._snapshots + last),
        )


class CsvWriter:
    """Writes one snapshot at a time, so that an interrupted run leaves a readable file."""

    def __init__(self, file: TextIO, names: Sequence[str]) -> None:
        self._names = [*map(as_cell, names)]
        self._rows = csv.writer(file, lineterminator="\n")
        self._rows.writerow(HEADER)

    def write(self, time: float, pose: Pose, presence: Presence | None = None) -> None:
        """Add the pose of every robot that is present at `time` (s)."""
        names = [self._names[who] for who in presence.who] if presence else self._names
        self._rows.writerows(
            (f"{time:.6f}", name, f"{at.real:.6f}", f"{at.imag:.6f}", f"{heading:.6f}")
            for name, at, heading in zip(
                names, pose.position.tolist(), pose.heading.tolist(), strict=True
            )
        )


def read_whole_snapshots(path: Path, names: Sequence[str]) -> Trajectory | None:
    """Read back the complete snapshots that `CsvWriter` wrote for these robots; None if none."""
    rows = path.read_text(encoding="utf-8").split("\n")[1:-1] if path.exists() else []
    whole = rows[: len(rows) - len(rows) % len(names)]
    if not whole:
        return None
    numbers = np.loadtxt(whole, delimiter=",", usecols=(0, 2, 3, 4))
    time, x, y, heading = numbers.reshape(-1, len(names), 4).transpose(2, 0, 1)
    return Trajectory(names, time[:, 0], Pose(x + 1j * y, heading))
