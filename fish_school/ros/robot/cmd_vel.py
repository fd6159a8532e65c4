"""Commanding one base."""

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
        """Begin with TwistStamped if `stamped`. If it `adapts`, it takes the base's type."""
        self._node, self._asked_for, self.adapts = node, topic, adapts
        self._zeros_until, self._subscribers_told = math.inf, 0
        self._clock = node.get_clock()
        # Even before the type is known, since a discovery server tells only of topics in use.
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
        """How many subscribers will get what is sent now."""
        return int(self._publisher.get_subscription_count())

    def send(self, speed: float, turn_rate: float) -> None:
        """Publish a forward speed (m/s) and a turn rate (rad/s)."""
        self.renew_zeros()
        self._publish(speed, turn_rate)

    def release(self) -> None:
        """Send zero until the base has surely had it, and then nothing, so that others can drive.

        Call this in place of `send`, as often.
        """
        now, subscribers = time.monotonic(), self.subscriber_count
        if subscribers > self._subscribers_told:  # a new base may still have an old command
            self.renew_zeros()
        self._subscribers_told = subscribers
        self._zeros_until = min(self._zeros_until, now + _ZEROS_TIME)
        if now < self._zeros_until:
            self._publish(0.0, 0.0)

    def renew_zeros(self) -> None:
        """Make `release` begin its zeros again."""
        self._zeros_until = math.inf

    def _open(self, stamped: bool) -> None:
        kind = command_class(stamped)
        self.stamped, self._message, self._subscribers_told = stamped, kind(), 0
        # While the executor waited for its events, DDS would keep the topic, with the old type.
        self._publisher = self._node.create_publisher(
            kind, self._asked_for, COMMAND_QOS, callback_group=SkippedByExecutor()
        )

    def _publish(self, speed: float, turn_rate: float) -> None:
        write_twist(twist_of(self._message), speed, turn_rate)
        if self.stamped:
            self._message.header.stamp = self._clock.now().to_msg()
        self._publisher.publish(self._message)

    def wait_until_heard(self, seconds: float) -> bool:
        """Return whether the reliable subscribers have the last command within this time."""
        return bool(self._publisher.wait_for_all_acked(Duration(seconds=seconds)))


def halt(cmd_vels: Sequence[CommandPublisher]) -> None:
    """Send zero so that it arrives, even if the process ends right afterwards."""
    for _ in range(3):  # a best-effort base does not ask again for what it missed
        for cmd_vel in cmd_vels:
            cmd_vel.send(0.0, 0.0)
        time.sleep(0.02)
    end = time.monotonic() + 1
    for cmd_vel in cmd_vels:
        cmd_vel.wait_until_heard(max(end - time.monotonic(), 0.001))
