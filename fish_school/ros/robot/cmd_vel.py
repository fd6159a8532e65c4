"""Publishing velocity commands to a base."""

import math
import time
from collections.abc import Sequence

from rclpy.duration import Duration
from rclpy.node import Node

from fish_school.ros.common.polling import SkippedByExecutor
from fish_school.ros.common.topics import COMMAND_QOS
from fish_school.ros.common.twists import command_class, takes_stamped, twist_of, write_twist

_ZEROS_TIME = 1.0  # s; long enough for some to get through to a base that does not acknowledge


class CommandPublisher:
    """A robot's cmd_vel publisher."""

    def __init__(self, node: Node, topic: str, stamped: bool, adapts: bool) -> None:
        """Begin with TwistStamped if `stamped`. With `adapts`, switch to the base's type."""
        self._node, self._unresolved_topic, self.adapts = node, topic, adapts
        self._zeros_until, self._known_subscribers = math.inf, 0
        self._clock = node.get_clock()
        # Open before the type is known: a discovery server reveals only the topics in use.
        self._open(stamped)
        self.topic: str = self._publisher.topic_name
        """The full name, after remapping."""

    @property
    def kind(self) -> str:
        """Twist or TwistStamped."""
        return type(self._message).__name__

    def find_base(self) -> bool:
        """Return whether a base takes these commands, after changing their type if need be."""
        stamped = takes_stamped(self._node, self.topic, preferred=self.stamped)
        if self.adapts and stamped not in (None, self.stamped):
            self._node.destroy_publisher(self._publisher)
            self._open(not self.stamped)
        return stamped == self.stamped and self.subscriber_count > 0

    @property
    def subscriber_count(self) -> int:
        """The number of matched subscriptions."""
        return int(self._publisher.get_subscription_count())

    def send(self, speed: float, turn_rate: float) -> None:
        """Publish a forward speed (m/s) and a turn rate (rad/s)."""
        self.renew_zeros()
        self._publish(speed, turn_rate)

    def release(self) -> None:
        """Publish zero for a second, and then nothing, so that another node can drive the base.

        Call this instead of `send`, at the same rate.
        """
        now, subscribers = time.monotonic(), self.subscriber_count
        if subscribers > self._known_subscribers:  # a new base may still have an old command
            self.renew_zeros()
        self._known_subscribers = subscribers
        self._zeros_until = min(self._zeros_until, now + _ZEROS_TIME)
        if now < self._zeros_until:
            self._publish(0.0, 0.0)

    def renew_zeros(self) -> None:
        """Make `release` publish zeros for another full period."""
        self._zeros_until = math.inf

    def _open(self, stamped: bool) -> None:
        kind = command_class(stamped)
        self.stamped, self._message, self._known_subscribers = stamped, kind(), 0
        # Keep it out of the wait set, or DDS would retain the topic's old type after a switch.
        self._publisher = self._node.create_publisher(
            kind, self._unresolved_topic, COMMAND_QOS, callback_group=SkippedByExecutor()
        )

    def _publish(self, speed: float, turn_rate: float) -> None:
        write_twist(twist_of(self._message), speed, turn_rate)
        if self.stamped:
            self._message.header.stamp = self._clock.now().to_msg()
        self._publisher.publish(self._message)

    def wait_for_ack(self, seconds: float) -> bool:
        """Return whether all reliable subscribers acknowledge the last command within `seconds`."""
        return bool(self._publisher.wait_for_all_acked(Duration(seconds=seconds)))


def halt(cmd_vels: Sequence[CommandPublisher]) -> None:
    """Publish zero and wait for its delivery, so that the process can exit right afterwards."""
    for _ in range(3):  # a best-effort base does not ask again for what it missed
        for cmd_vel in cmd_vels:
            cmd_vel.send(0.0, 0.0)
        time.sleep(0.02)
    end = time.monotonic() + 1
    for cmd_vel in cmd_vels:
        cmd_vel.wait_for_ack(max(end - time.monotonic(), 0.001))
