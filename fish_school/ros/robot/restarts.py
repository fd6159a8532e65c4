"""Deciding whether a controller has been restarted in mid-run, and so may keep its place."""

import cmath
import math
import time
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor

from rclpy.node import Node

from fish_school.common.errors import InputError
from fish_school.common.pose_report import PoseReport
from fish_school.control.sensing.motion_check import heading_error
from fish_school.control.sensing.own_pose import ZERO
from fish_school.maths.arrays import Vectors
from fish_school.ros.common.pose_trackers import OriginTracker
from fish_school.ros.robot.saved_place import SAVING_PERIOD, Place, PlaceFile
from fish_school.scenario.model import Robot, Scenario

# With no peer to say that the run went on, a restart must be too quick for anybody to have carried
# the robots back to their start poses. Somebody who ends a controller may well be about to.
_QUICK_AFTER_CRASH, _QUICK_AFTER_END = 30.0, 10.0  # s
_WATCHDOG_TIME = 1.5  # s from the death of a controller until its base stands
_WITNESS_TIME = 5.0  # s in which the peers' controllers are discovered
# A busy disk or memory card can take longer over one file than a control step may be late.
_WRITER = ThreadPoolExecutor(max_workers=1, thread_name_prefix="saved_places")


class RestartMemory:
    """Saves the place of one robot that steers by odometry, and judges the place it last saved."""

    def __init__(
        self, node: Node, scenario: Scenario, robot: Robot, trackers: Mapping[str, OriginTracker]
    ) -> None:
        self._node, self._scenario, self._name = node, scenario, robot.name
        self._trackers = trackers
        self._file = PlaceFile(robot, node.context.get_domain_id())
        self._earlier = self._file.load()
        self._began_at, self._saved_at = time.monotonic(), -math.inf
        self._last: Place | None = None
        self._writing: Future[None] | None = None
        self._warned = False

    def place_to_resume(self, peers: Mapping[str, PoseReport]) -> Place | None:
        """Return the saved place, once, if this turns out to be a restart in mid-run."""
        place = self._earlier
        if not (place and place.sound and self._odometry_continues(place)):
            return None
        school_ran_on = any(report.uptime > place.age for report in peers.values())
        quick = place.age < (_QUICK_AFTER_END if place.ended else _QUICK_AFTER_CRASH)
        if not (school_ran_on or (place.running and quick)):
            return None
        self._earlier = None
        self._node.get_logger().info(
            f"{self._name} was restarted in mid-run, and goes on from x {place.pose[0]:.2f} m, "
            f"y {place.pose[1]:.2f} m. If it has been moved: `fish-school stop`, then `zero`"
        )
        return place

    def forget(self) -> None:
        """Disregard the place that an earlier controller saved."""
        self._earlier = None

    def awaits_peers(self, peers: Mapping[str, PoseReport]) -> bool:
        """Return whether peers may yet say that they last saw this robot away from its start."""
        unheard = set(self._scenario.names) - {self._name, *peers}
        return bool(self._earlier and unheard) and (
            time.monotonic() - self._began_at < _WITNESS_TIME
        )

    def save(
        self, pose: list[float], last_seen: Vectors, sound: bool, running: bool, ended: bool
    ) -> None:
        """Note the robot's pose and its peers' positions, from when its own is first sound."""
        if not (sound or self._last):
            return
        self._earlier, now = None, time.monotonic()
        same_state = self._last and (self._last.sound, self._last.running) == (sound, running)
        if same_state and not ended and now - self._saved_at < SAVING_PERIOD:
            return
        origins = {
            name: [tracker.origin[0].real, tracker.origin[0].imag, tracker.origin[1]]
            for name, tracker in self._trackers.items()
        }
        positions = {
            name: [at.real, at.imag]
            for name, at in zip(self._scenario.names, last_seen.tolist(), strict=True)
            if name in origins and cmath.isfinite(at)
        }
        place = Place(
            self._file.start, pose, origins, positions, sound, running, ended, time.time()
        )
        # A robot that waits for hours must not wear out its memory card.
        is_news = not self._last or not self._is_near(self._last.pose, pose, 0, turned=False)
        if is_news or running or ended or not same_state or origins != self._origins():
            self._write_in_background(place)
        self._saved_at = now

    def _origins(self) -> dict[str, list[float]]:
        return self._last.origins if self._last else {}

    def _write_in_background(self, place: Place) -> None:
        if self._writing:
            self._writing.cancel()  # if it still waits for its turn, it is out of date
        self._last, self._writing = place, _WRITER.submit(self._write, place)
        if place.ended:
            self._writing.result()

    def _write(self, place: Place) -> None:
        try:
            self._file.save(place)
        except InputError as error:
            if not self._warned:
                self._node.get_logger().warning(f"{error}, so a restart will lose its place")
            self._warned = True

    def _odometry_continues(self, place: Place) -> bool:
        reading = self._trackers[self._name].reading
        if not reading or self._name not in place.origins:
            return False
        x, y, angle = place.origins[self._name]
        position = complex(x, y) + cmath.rect(1, angle) * reading.position
        pose = [position.real, position.imag, angle + reading.heading]
        # A robot that was running drove on a little, unless its driver has restarted as well.
        drove_on = place.running and abs(reading.position) > ZERO
        coasted = self._scenario.motion.top_speed * (SAVING_PERIOD + _WATCHDOG_TIME)
        return self._is_near(place.pose, pose, coasted if drove_on else 0, turned=drove_on)

    def _is_near(
        self, first: list[float], second: list[float], driven: float, turned: bool
    ) -> bool:
        guard = self._scenario.guard
        near = math.dist(first[:2], second[:2]) <= guard.pose_error / 2 + driven
        angle = abs(math.remainder(first[2] - second[2], math.tau))
        return near and (turned or angle <= heading_error(guard) / 2)
