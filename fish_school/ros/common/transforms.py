"""Looking up transforms in TF, in either of the conventions for several robots.

Each may have its own /NAME/tf with plain frames, as in Nav2. Or all share /tf, and each has its
name in its frames.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from rclpy.time import Time

from fish_school.maths.arrays import Floats
from fish_school.ros.common.messages import TF_MESSAGE, matrix_of, seconds
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import EACH_LATCHED, QUEUED, STATIC_TF_TOPIC, TF_TOPIC
from fish_school.scenario.robot import Robot

try:
    import tf2_py
except ImportError:  # it is not among the rclpy wheels
    tf2_py = None

SHARED_FRAMES = ("map", "world")
"""The names of the frame in which a scenario is written."""


class Transform(NamedTuple):
    """A rigid transform from a source frame into a target frame."""

    matrix: Floats
    """Homogeneous, 4 x 4."""
    stamp: float
    """The stamp (s) of the oldest link in the chain; zero if all links are static."""


class _Tf2Buffer:
    def __init__(self) -> None:
        self._core = tf2_py.BufferCore()

    def add(self, link: Any, is_static: bool) -> None:
        put = self._core.set_transform_static if is_static else self._core.set_transform
        put(link, "fish_school")

    def clear(self) -> None:
        self._core.clear()

    def lookup(self, target: str, source: str) -> Transform | None:
        try:
            found = self._core.lookup_transform_core(target, source, Time())
        except tf2_py.TransformException:
            return None
        return Transform(matrix_of(found.transform), seconds(found.header.stamp))


class _NewestLinks:
    """Replaces tf2's buffer where tf2_py is missing. Keeps only each frame's newest transform."""

    def __init__(self) -> None:
        self._links: dict[str, tuple[Any, bool]] = {}

    def add(self, link: Any, is_static: bool) -> None:
        self._links[link.child_frame_id.lstrip("/")] = link, is_static

    def clear(self) -> None:
        self._links = {child: each for child, each in self._links.items() if each[1]}

    def lookup(self, target: str, source: str) -> Transform | None:
        above_target = dict(self._ancestors(target))
        for frame, (matrix, stamp) in self._ancestors(source):
            if other := above_target.get(frame):
                oldest = min(filter(None, [stamp, other.stamp]), default=0.0)
                return Transform(np.linalg.inv(other.matrix) @ matrix, oldest)
        return None

    def _ancestors(self, frame: str) -> Iterator[tuple[str, Transform]]:
        matrix, stamps, seen = np.eye(4), list[float](), set()
        while frame not in seen and np.isfinite(matrix).all():
            yield frame, Transform(matrix, min(stamps, default=0.0))
            seen.add(frame)
            if frame in self._links:
                link, is_static = self._links[frame]
                matrix, frame = matrix_of(link.transform) @ matrix, link.header.frame_id.lstrip("/")
                stamps += [] if is_static else [seconds(link.header.stamp)]


class TransformListener:
    """Subscribes to TF on the global topics, the school's, and those of `robot` if given.

    Without tf2_msgs, it finds nothing.
    """

    def __init__(
        self, node: Node, prefix: str, robot: Robot | None = None, is_alone: bool = True
    ) -> None:
        """Unless the robot `is_alone`, ignore its unprefixed frame on the shared topics."""
        self._name, self._is_alone = robot.name if robot else "", is_alone
        self._buffer = _Tf2Buffer() if tf2_py else _NewestLinks()
        self._parents: dict[str, str] = {}
        self._chain: list[bytes] = []
        """The frames of the last transform that was found; other messages need not be read."""
        self._subscriptions: list[tuple[PolledSubscription, bool, bool]] = []
        for name, qos in (
            [(STATIC_TF_TOPIC, EACH_LATCHED), (TF_TOPIC, QUEUED)] if TF_MESSAGE else ()
        ):
            topics = dict.fromkeys([name, prefix + name], False)
            topics |= {robot.topic(name[1:]): True} if robot else {}
            self._subscriptions += [
                (
                    PolledSubscription(
                        node,
                        TF_MESSAGE,
                        topic,
                        qos,
                        decode=self._links_in if qos is QUEUED else _all_links,
                    ),
                    is_own,
                    qos is not QUEUED,
                )
                for topic, is_own in topics.items()
            ]

    def listen(self, own_frame: str = "") -> bool:
        """Buffer the pending transforms, and return whether there were any.

        `own_frame` is the robot's own frame that is about to be looked up.
        """
        own_frame, has_update = own_frame.lstrip("/"), False
        is_named = f"/{self._name}/".replace("_", "/") in f"/{own_frame}/".replace("_", "/")
        is_ambiguous = bool(self._name) and not (self._is_alone or is_named)
        for subscription, is_own, is_static in self._subscriptions:
            for links in iter(subscription.take, None):
                for link in links:
                    child = link.child_frame_id.lstrip("/")
                    if is_own or not (is_ambiguous and child == own_frame):
                        self._buffer.add(link, is_static)
                        self._parents[child] = link.header.frame_id.lstrip("/")
                        has_update = True
        return has_update

    def lookup(self, targets: tuple[str, ...], source: str) -> Transform | None:
        """Return the newest transform from `source` into the first connected frame of `targets`.

        `source` is tried with the robot's name as a prefix first.
        """
        source = source.lstrip("/")
        for frame in [f"{self._name}/{source}", source] if self._name else [source]:
            for target in targets:
                found = Transform(np.eye(4), 0.0) if frame == target else None
                if found := found or self._buffer.lookup(target, frame):
                    self._note_chain(frame, target)
                    return found
        return None

    def clear(self) -> None:
        """Drop all but the static transforms. After a jump back in time, tf2 rejects new ones."""
        self._buffer.clear()

    def close(self) -> None:
        """Stop listening."""
        for subscription, _, _ in self._subscriptions:
            subscription.close()

    def _links_in(self, data: bytes) -> Sequence[Any]:
        is_wanted = not self._chain or any(frame in data for frame in self._chain)
        return _all_links(data) if is_wanted else ()

    def _note_chain(self, frame: str, target: str) -> None:
        chain = [frame]
        while (frame := self._parents.get(frame, target)) not in (target, *chain):
            chain.append(frame)
        self._chain = [each.encode() for each in chain]


def _all_links(data: bytes) -> Sequence[Any]:
    return deserialize_message(data, TF_MESSAGE).transforms


def in_plane(matrix: Floats) -> tuple[complex, float]:
    """Return the position (m) and the heading (rad) of a homogeneous matrix, seen from above."""
    return complex(matrix[0, 3], matrix[1, 3]), float(np.arctan2(matrix[1, 0], matrix[0, 0]))
