"""A simulated lidar, with the specifications of the TurtleBot3's LDS-01."""

import math
from collections import deque

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.sensing.scans import Scan
from fish_school.floor.segments import ranges_to_disc
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose, direction, wrap
from fish_school.scenario.model import Scenario

ANGLES = np.radians(np.arange(360))
LIMITS = (0.12, 3.5)  # m
PERIOD = 0.2  # s
TURRET_ABOVE_BEAMS = 0.009  # m
_BEAM_AGES = PERIOD * ANGLES / (2 * np.pi)  # s; it spins clockwise, so beam 0 is the newest


class Lidars:
    """The lidars of the rows that have one. They see all of the floor plan, and parts of peers."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self.rows = rows = np.flatnonzero(batch.has_lidar)
        self._batch, self._floor, self._dt = batch, scenario.world.floor, scenario.dt
        self._period_steps = max(1, int(PERIOD / scenario.dt + 1e-9))
        self._past: deque[Pose] = deque(maxlen=math.ceil(PERIOD / scenario.dt) + 2)
        """The true poses of the last steps, newest first."""
        self._mount_x = batch.school_base_setting("lidar_x")[:, None]
        self._yaw = np.radians(batch.base_setting("lidar_yaw_deg"))[rows, None]
        self._noise = batch.base_setting("lidar_noise")[rows, None]
        self._dropout = batch.base_setting("lidar_dropout")[rows, None]
        self._seen_radius = _seen_radius(batch)[rows]
        self._random = batch.random.of(rows)

    def scan(self, step: int, poses: Pose) -> Scan | None:
        """Record the true poses, shaped (schools, robots), and return any new scans.

        Call this in every step. As in REP 117, a range of +inf is no return, and -inf is too close.
        """
        if not self.rows.size:
            return None
        self._past.appendleft(poses)
        if step % self._period_steps:
            return None
        ranges, random = self._true_ranges(), self._random.at(step)
        noise = self._noise * np.clip(ranges, 1, LIMITS[1]) * random.normal("range", len(ANGLES))
        ranges += noise
        lost = (ranges > LIMITS[1]) | (random.uniform("dropout", len(ANGLES)) < self._dropout)
        ranges = np.select([lost, ranges < LIMITS[0]], [np.inf, -np.inf], ranges)
        return Scan(ANGLES, ranges, LIMITS, PERIOD)

    def _true_ranges(self) -> Floats:
        school, own = self._batch.school_index[self.rows], self._batch.own_index[self.rows]
        position, heading = self._poses_at_each_beam()
        turret = position + self._mount_x * direction(heading)
        origin, beams = turret[school, own], direction(heading[school, own] + self._yaw + ANGLES)
        ranges = self._floor.ranges(origin, beams, LIMITS[1])
        for peer, radius in enumerate(self._seen_radius.T):
            to_peer = ranges_to_disc(origin, beams, turret[school, peer], radius[:, None])
            ranges = np.minimum(ranges, to_peer)
        return ranges

    def _poses_at_each_beam(self) -> Pose:
        """Return where the robots were during the scan, shaped (schools, robots, beams)."""
        steps, share = np.divmod(_BEAM_AGES / self._dt, 1)
        past = Pose.stack(self._past)
        position, heading = np.moveaxis(past.position, 0, -1), np.moveaxis(past.heading, 0, -1)
        later, earlier = np.minimum([steps, steps + 1], len(self._past) - 1).astype(int)
        return Pose(
            position[..., later] + share * (position[..., earlier] - position[..., later]),
            heading[..., later] + share * wrap(heading[..., earlier] - heading[..., later]),
        )


def _seen_radius(batch: RobotBatch) -> Floats:
    """Return the radius (m) of each robot's cross-section at the height of each row's lidar."""
    of_peer, height = batch.school_base_setting, batch.base_setting("lidar_height")[:, None]
    meets_body = height <= of_peer("body_height")
    meets_turret = height <= of_peer("lidar_height") + TURRET_ABOVE_BEAMS
    widths = [of_peer("wheel_separation"), of_peer("turret_width")]
    return np.where(batch.is_peer, np.select([meets_body, meets_turret], widths) / 2, 0.0)
