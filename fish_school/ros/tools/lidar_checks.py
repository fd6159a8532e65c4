"""The doctor's checks of a lidar's mounting, and of a start pose against the floor plan."""

import math
from collections.abc import Iterator

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.control.localisation.trial import try_scan
from fish_school.control.localisation.verdict import GOOD_FIT, PINNED_DOWN
from fish_school.control.sensing.scans import is_return
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import read_scan
from fish_school.ros.common.transforms import TransformListener, in_plane
from fish_school.scenario.model import Robot, Scenario

_MOUNT_TOLERANCE, _MOUNT_TOLERANCE_DEG = 0.02, 2.0  # m, deg
_CLEARLY_BETTER = 0.15  # share of the returns
_OTHER_HEADINGS = range(15, 360, 15)  # deg; a search covers the rest


class MountCheck:
    """Compares `base.lidar_x` and `base.lidar_yaw_deg` with the robot's own description in TF."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._base = robot.base
        self._transforms = TransformListener(node, robot.school_prefix, robot)
        self._base_frames = tuple(
            f"{prefix}{frame}"
            for prefix in (f"{robot.name}/", "")
            for frame in ("base_link", "base_footprint")
        )

    def problems(self, scan: LaserScan) -> Iterator[str]:
        """Yield how the scan's frame is mounted otherwise. If TF does not say, yield nothing."""
        self._transforms.listen()
        if not (mount := self._transforms.lookup(self._base_frames, scan.header.frame_id)):
            return
        (position, yaw), upside_down = in_plane(mount.matrix), mount.matrix[2, 2] < 0
        if upside_down:
            yield "by TF its lidar is upside down, which is not allowed for. Turn it over"
            return
        base, degrees = self._base, math.degrees(math.remainder(yaw, math.tau))
        turned = abs(math.remainder(degrees - base.lidar_yaw_deg, 360))
        if abs(position.real - base.lidar_x) > _MOUNT_TOLERANCE or turned > _MOUNT_TOLERANCE_DEG:
            yield (
                f"by TF its lidar is mounted otherwise. Set base.lidar_x: {position.real:.3f} and "
                f"base.lidar_yaw_deg: {degrees:.0f}"
            )
        if abs(position.imag) > _MOUNT_TOLERANCE:
            yield (
                f"by TF its lidar is {abs(position.imag):.2f} m to one side of the robot's middle, "
                "which is not allowed for. Mount it in the middle"
            )


class FitCheck:
    """Matches a scan round the pose where its robot is taken to stand (shared frame)."""

    def __init__(self, scenario: Scenario, robot: Robot, pose: Pose, message: LaserScan) -> None:
        self.problem = self.remark = ""
        """Each is empty if there is none."""
        if not (scan := read_scan(message)):
            return
        valid = is_return(scan.ranges[0], scan.limits, robot.base.lidar_min_range)
        ranges = np.where(valid, scan.ranges[0], np.nan)
        trial = try_scan(scenario, robot, pose, scan.angles, ranges)
        fit = f"{trial.fitting_share:.0%} of its scan fits the floor plan"
        if trial.is_sound and (trial.fitting_share >= GOOD_FIT or trial.uncertainty > PINNED_DOWN):
            if trial.uncertainty > PINNED_DOWN:
                self.remark = (
                    f"it sees so little of the floor plan that its position may be "
                    f"{trial.uncertainty:.2f} m off. Start it in sight of a corner"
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
            trial.fitting_share + _CLEARLY_BETTER, GOOD_FIT
        ):
            self.problem = f"only {fit}, but {best.fitting_share:.0%} would " + _remedy(
                robot, sign, turn + math.degrees(float(best.pose.heading - pose.heading))
            )
        elif trial.is_sound:
            self.remark = f"only {fit}. If it does stand there, `fish-school zero` says so"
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
