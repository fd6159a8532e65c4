"""A robot's place on the floor, kept in a file so that a restarted controller can go on from it.

Odometry that is not zero is right after a restart in mid-run, and wrong if the robot has been
carried back to its start pose. Only knowing what happened before tells the two apart.
"""

from __future__ import annotations

import json
import math
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fish_school.common.errors import InputError
from fish_school.common.files import atomic_write, make_folder
from fish_school.scenario.model import Robot

SAVING_PERIOD = 1.0  # s


class Place(NamedTuple):
    """Poses are x and y (m) and a heading (rad), in the shared frame."""

    start: list[float]
    """The start pose that it counts from."""
    pose: list[float]
    origins: dict[str, list[float]]
    """Of the odometry of the robot and of its peers, by name."""
    last_seen: dict[str, list[float]]
    """The last believed x and y of each of those robots that was on the floor."""
    sound: bool
    running: bool
    """Whether the operator was letting it move."""
    ended: bool
    """Whether its controller was ended on purpose, and was not killed."""
    saved_at: float
    """Seconds on the wall clock."""

    @property
    def age(self) -> float:
        """Seconds since it was saved; infinite if the clock has gone back."""
        age = time.time() - self.saved_at
        return age if age >= 0 else math.inf


class PlaceFile:
    """One robot's file, under ROS_HOME. Without it, only a restart in mid-run is lost."""

    def __init__(self, robot: Robot, domain: int) -> None:
        self.start = [robot.x, robot.y, math.radians(robot.heading_deg)]
        home = os.path.expanduser(os.environ.get("ROS_HOME") or "~/.ros")  # noqa: PTH111 (never raises)
        topic = robot.topic(robot.base.odom_topic).replace("/", ".")
        self._path = Path(home, "fish_school", f"{domain}{topic}.json")

    def load(self) -> Place | None:
        """Return the place that was last saved with this start pose, if there is one."""
        with suppress(OSError, ValueError, TypeError, AttributeError):
            place = Place(**json.loads(self._path.read_text(encoding="utf-8")))
            poses = [place.pose, *place.origins.values()]
            poses += [[*position, 0] for position in place.last_seen.values()]
            numbers = [place.saved_at, *(number for pose in poses for number in pose)]
            whole = {*map(len, poses)} == {3} and all(map(math.isfinite, numbers))
            return place if whole and place.start == self.start else None
        return None

    def save(self, place: Place) -> None:
        """Replace the file, or raise an InputError that says why not."""
        make_folder(self._path.parent)
        try:
            with atomic_write(self._path) as draft:
                draft.write_text(json.dumps(place._asdict()), encoding="utf-8")
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from error
