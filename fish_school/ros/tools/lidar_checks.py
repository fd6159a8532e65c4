"""The doctor's check of a scan against the floor plan."""

import math

import numpy as np
from sensor_msgs.msg import LaserScan

from fish_school.control.localisation.confirmation import GOOD_FIT, MAX_FIX_UNCERTAINTY
from fish_school.control.localisation.scan_test import try_scan
from fish_school.control.sensing.scans import is_return
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import read_scan
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

_CLEARLY_BETTER = 0.15  # fraction of the returns
_OTHER_HEADINGS = range(15, 360, 15)  # deg; scan matching covers the angles between


class FitCheck:
    """Matches a scan to the floor plan near the robot's assumed pose (shared frame)."""

    def __init__(self, scenario: Scenario, robot: Robot, pose: Pose, message: LaserScan) -> None:
        self.problem = self.note = ""
        """A fault, and a doubt for the operator to judge; each is empty if there is none."""
        if not (scan := read_scan(message)):
            return
        valid = is_return(scan.ranges[0], scan.limits, robot.base.lidar_min_range)
        ranges = np.where(valid, scan.ranges[0], np.nan)
        result = try_scan(scenario, robot, pose, scan.angles, ranges)
        fit = f"{result.fitting_share:.0%} of its scan fits the floor plan"
        if result.is_sound and (
            result.fitting_share >= GOOD_FIT or result.uncertainty > MAX_FIX_UNCERTAINTY
        ):
            if result.uncertainty > MAX_FIX_UNCERTAINTY:
                self.note = (
                    f"it sees so little of the floor plan that its position may be "
                    f"{result.uncertainty:.2f} m off. Start it in sight of a corner"
                )
            return

        others = {
            (sign, turn): try_scan(
                scenario, robot, pose, sign * scan.angles + math.radians(turn), ranges
            )
            for sign in (1, -1)
            for turn in (0, *_OTHER_HEADINGS)
        }
        (sign, turn), best = max(others.items(), key=lambda each: round(each[1].fitting_share, 1))
        if best.is_sound and best.fitting_share > max(
            result.fitting_share + _CLEARLY_BETTER, GOOD_FIT
        ):
            self.problem = f"only {fit}, but {best.fitting_share:.0%} would " + _remedy(
                robot, sign, turn + math.degrees(float(best.pose.heading - pose.heading))
            )
        elif result.is_sound:
            self.note = f"only {fit}. If it is on its start pose, confirm with `fish-school zero`"
        else:
            self.problem = (
                f"its scan contradicts the floor plan at x {pose.position.real:.2f} m, "
                f"y {pose.position.imag:.2f} m. Put it within 20 cm and 10 deg of its start pose, "
                "which must be in the map's frame"
            )


def _remedy(robot: Robot, sign: int, turn_deg: float) -> str:
    if sign < 0:
        return "if it were mirrored. Is its lidar upside down?"
    yaw, heading = (
        math.remainder(each + turn_deg, 360)
        for each in (robot.base.lidar_yaw_deg, robot.heading_deg)
    )
    return (
        f"if it were turned. Either the robot faces heading_deg: {heading:.0f}, or its lidar has "
        f"base.lidar_yaw_deg: {yaw:.0f}"
    )
