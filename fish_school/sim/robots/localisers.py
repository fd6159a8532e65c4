"""Faultless stand-ins for AMCL and for localisers that publish TF."""

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.controller import Controller
from fish_school.control.origins import origin_for
from fish_school.maths.arrays import Flags
from fish_school.maths.geometry import Pose
from fish_school.sim.robots.bodies import Bodies

_UPDATE_AFTER = 0.25, 0.2  # m and rad, as in Nav2's AMCL


def is_update_due(truth: Pose, last_update: Pose) -> Flags:
    """Return which robots have moved enough for their localisers to publish again."""
    distance, angle = np.abs(truth.seen_from(last_update))
    return ~((distance <= _UPDATE_AFTER[0]) & (angle <= _UPDATE_AFTER[1]))


class OutsideLocalisers:
    """Simulates an outside localiser for each robot whose pose source needs one."""

    def __init__(self, batch: RobotBatch) -> None:
        self.running = batch.base_flag("has_outside_localiser")
        """The rows whose localisers run. Clear a row to simulate its localiser dying."""
        self._received_by_peers = batch.school_base_flag("pose_correction")
        self._last_update: Pose | None = None

    def correct(self, now: float, bodies: Bodies, controller: Controller) -> None:
        """Give the controllers the corrections that are due at `now` (s)."""
        if not self.running.any():
            return
        truth, due = bodies.pose, self.running
        if self._last_update is None:
            origin = Pose(0 * truth.position, 0 * truth.heading)
            controller.peers.correct(now, self._received_by_peers, origin.at(0))
        elif truth is bodies.odometry_pose:
            return  # there is nothing to correct
        else:
            origin = origin_for(bodies.odometry_pose, truth)
            due = due & is_update_due(truth, self._last_update)
        self._last_update = truth.where(due, self._last_update or truth)
        controller.estimator.corrections.receive(
            np.flatnonzero(due), origin.at(due), outdated=False
        )
