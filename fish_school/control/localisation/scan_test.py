"""Matching a single scan to the floor plan, for `fish-school doctor`."""

from typing import NamedTuple

import numpy as np

from fish_school.control.batch import RobotBatch
from fish_school.control.localisation.localiser import Localiser
from fish_school.maths.arrays import Floats
from fish_school.maths.geometry import Pose
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

_REPEATS = 3


class ScanTest(NamedTuple):
    """The result of localising a standing robot."""

    is_sound: bool
    pose: Pose
    uncertainty: float
    """The position's error bound, m."""
    fitting_share: float
    """The share of the returns that lie on the floor plan."""


def try_scan(
    scenario: Scenario, robot: Robot, pose: Pose, angles: Floats, ranges: Floats
) -> ScanTest:
    """Localise around `pose` (shared frame). `ranges` (m) are NaN where there is no return."""
    member = [scenario.names.index(robot.name)]
    localiser, row = Localiser(scenario, RobotBatch(scenario, member)), np.array([0])
    localiser.serve(np.ones(1, bool))
    localiser.place(row, pose)
    at_rest, no_peers = Pose(np.zeros(1, complex), np.zeros(1)), np.zeros((1, 0))
    for now in range(_REPEATS):
        localiser.receive_scans(now, row, angles, ranges[None], 0.0)
        if (due := localiser.follow(now, at_rest, np.ones(1, bool))).size:
            localiser.match_scans(now, due, no_peers.astype(complex), no_peers)
    uncertainty, share = localiser.uncertainty[0][0], localiser.fitting_share[0]
    return ScanTest(bool(localiser.is_sound[0]), localiser.pose.at(0), uncertainty, share)
