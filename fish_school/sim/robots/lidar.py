"""A simulated lidar, with the figures of the TurtleBot3's LDS-01."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.floor.segments import ranges_to_disc
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose, direction
from fish_school.scenario.model import Scenario

ANGLES = np.radians(np.arange(360))
LIMITS = (0.12, 3.5)  # m
PERIOD = 0.2  # s


class Lidars:
    """The lidars of the rows that have one. They see all of the floor plan, and other robots."""

    def __init__(self, scenario: Scenario, batch: RobotBatch) -> None:
        self.rows = np.flatnonzero(batch.has_lidar)
        self._batch, self._floor = batch, scenario.world.floor
        self._period_steps = max(1, int(PERIOD / scenario.dt + 1e-9))
        yaw = np.radians(batch.base_setting("lidar_yaw_deg"))
        self._mount = Pose(batch.base_setting("lidar_x").astype(complex), yaw).at(self.rows)

    def due(self, step: int) -> bool:
        """Return whether there are scans at this step."""
        return self.rows.size > 0 and step % self._period_steps == 0

    def scan(self, poses: Pose) -> Floats:
        """Return ranges (m), shaped (rows, beams), for true poses shaped (schools, robots).

        As in REP 117, +inf is no return and -inf is too close.
        """
        school, own = self._batch.school_index[self.rows], self._batch.own_index[self.rows]
        lidar = poses.at((school, own)).compose(self._mount)
        beams = direction(lidar.heading[:, None] + ANGLES)
        ranges = self._floor.ranges(lidar.position, beams, LIMITS[1])
        peer_radii = self._batch.school_base_setting("radius") * self._batch.is_peer[self.rows]
        for centre, radius in zip(poses.position[school].T, peer_radii.T, strict=True):
            ranges = np.minimum(ranges, ranges_to_disc(lidar.position, beams, centre, radius))
        return np.select([ranges < LIMITS[0], ranges > LIMITS[1]], [-np.inf, np.inf], ranges)
