"""Transforming a goal or an initial pose from its header's frame into the shared frame."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from rclpy.node import Node

from fish_school.common.discovery import DISCOVERY_TIME
from fish_school.ros.common.messages import TF_MESSAGE, matrix_of, read_pose
from fish_school.ros.common.transforms import SHARED_FRAMES, TransformListener, in_plane
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot


class FramedPose:
    """Holds at most one pose until TF can transform it.

    TF can be heavy traffic, so it is subscribed to only while a pose is pending.
    """

    def __init__(
        self,
        node: Node,
        scenario: Scenario,
        robot: Robot | None,
        use: Callable[[complex, float], object],
        refuse: Callable[[str], object],
    ) -> None:
        """Pass each transformed pose (m, rad) to `use`, or the reason for a failure to `refuse`.

        If `robot` is given, its own TF topics and frames are searched too.
        """
        self._listen = partial(TransformListener, node, scenario.prefix, robot, scenario.count == 1)
        self._use, self._refuse = use, refuse
        self._transforms: TransformListener | None = None
        self._frame, self._pose, self._deadline = "", None, 0.0

    def take(self, time: float, frame: str, pose: Any, also_shared: Collection[str]) -> None:
        """Process a geometry_msgs/Pose received at `time` (s). No `frame` means the shared one."""
        frame = frame.lstrip("/")
        if frame in ("", *SHARED_FRAMES, *also_shared):
            self.cancel()
            self._use(*read_pose(pose))
            return
        if not (self._transforms and frame == self._frame):  # a repeat keeps the deadline
            self.cancel()
            self._deadline = time + DISCOVERY_TIME * bool(TF_MESSAGE)
        self._transforms = self._transforms or self._listen()
        self._frame, self._pose = frame, pose
        self.update(time)

    def update(self, time: float) -> None:
        """Use the pending pose if TF now has its frame, or refuse it after the deadline."""
        if not self._transforms:
            return
        self._transforms.listen(self._frame)
        if found := self._transforms.lookup(SHARED_FRAMES, self._frame):
            self.cancel()
            self._use(*in_plane(found.matrix @ matrix_of(self._pose)))
        elif time >= self._deadline:
            self.cancel()
            lack = "TF has no transform from it" if TF_MESSAGE else "tf2_msgs is not installed"
            self._refuse(f"is in the frame {self._frame[:40]!r}, and {lack}; give it in `map`")

    def cancel(self) -> None:
        """Discard any pending pose, and unsubscribe from TF."""
        if self._transforms:
            self._transforms.close()
        self._transforms = None
