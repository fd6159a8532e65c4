"""The doctor's checks of a lidar's mounting, and of a start pose against the floor plan."""

import cmath
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from fish_school.control.localisation.trial import try_scan
from fish_school.control.localisation.verdict import GOOD_FIT, PINNED_DOWN
from fish_school.control.sensing.scans import is_return
from fish_school.maths.geometry import Pose
from fish_school.ros.common.messages import TF_MESSAGE, read_scan, read_transform
from fish_school.ros.common.tf_listener import TransformListener
from fish_school.ros.common.topics import EACH_LATCHED, STATIC_TF_TOPIC
from fish_school.scenario.model import Robot, Scenario

_MOUNT_TOLERANCE, _MOUNT_TOLERANCE_DEG = 0.02, 2.0  # m, deg
_CLEARLY_BETTER = 0.15  # share of the returns
_OTHER_HEADINGS = range(15, 360, 15)  # deg; a search covers the rest


class MountCheck:
    """Compares `base.lidar_x` and `base.lidar_yaw_deg` with the robot's own description in TF."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._base = robot.base
        self._listener = TF_MESSAGE and TransformListener(
            node, robot, STATIC_TF_TOPIC, EACH_LATCHED
        )

    def problems(self, scan: LaserScan) -> Iterator[str]:
        """Yield how the scan's frame is mounted otherwise. If TF does not say, yield nothing."""
        heard = sorted(self._listener.take(), key=lambda each: each[1]) if self._listener else []
        links = {stamped.child_frame_id: stamped for stamped, _ in heard}
        if not (mount := _mount(links, scan.header.frame_id)):
            return
        position, yaw, upside_down = mount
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


def _mount(links: dict[str, Any], frame: str) -> tuple[complex, float, bool] | None:
    """Return a frame's place (m) and yaw (rad) on the base, and whether it is upside down."""
    position, yaw, upside_down = 0j, 0.0, False
    while link := links.pop(frame, None):
        shift, turn = read_transform(link.transform)
        rotation = link.transform.rotation
        if rotation.x**2 + rotation.y**2 > 0.5:
            position, yaw, upside_down = position.conjugate(), -yaw, not upside_down
        position, yaw = shift + cmath.rect(1, turn) * position, yaw + turn
        frame = link.header.frame_id
        if frame.endswith(("base_link", "base_footprint")):
            return position, yaw, upside_down
    return None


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
