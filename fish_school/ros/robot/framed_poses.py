"""Bringing a goal or an initial pose into the shared frame, from the frame that it names."""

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
    """Has at most one pose waiting. TF can be much traffic, so it is heard only meanwhile."""

    def __init__(
        self,
        node: Node,
        scenario: Scenario,
        robot: Robot | None,
        use: Callable[[complex, float], object],
        refuse: Callable[[str], object],
    ) -> None:
        """Take the `robot` whose own frames count too, and what is to become of each pose."""
        self._listen = partial(TransformListener, node, scenario.prefix, robot, scenario.count == 1)
        self._use, self._refuse = use, refuse
        self._transforms: TransformListener | None = None
        self._frame, self._pose, self._deadline = "", None, 0.0

    def take(self, time: float, frame: str, pose: Any, also_shared: Collection[str]) -> None:
        """Take a geometry_msgs/Pose in a frame, at `time` (s). No frame is the shared frame."""
        frame = frame.lstrip("/")
        if frame in ("", *SHARED_FRAMES, *also_shared):
            self.cancel()
            self._use(*read_pose(pose))
            return
        if not (self._transforms and frame == self._frame):  # a repeat must not put the end off
            self.cancel()
            self._deadline = time + DISCOVERY_TIME * bool(TF_MESSAGE)
        self._transforms = self._transforms or self._listen()
        self._frame, self._pose = frame, pose
        self.update(time)

    def update(self, time: float) -> None:
        """Use the pose that waits, if TF now has its frame; or refuse it, once time is up."""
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
        """Forget any pose that waits."""
        if self._transforms:
            self._transforms.close()
        self._transforms = None
