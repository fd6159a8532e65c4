"""Commanding one base."""

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile

from fish_school.ros.messages import command_type, twist_of, write_twist
from fish_school.scenario.model import Robot


class Drive:
    """A robot's cmd_vel publisher. It is reliable, which every kind of base can hear."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._clock = node.get_clock()
        self._message = command_type(robot.base)()
        self._stamped = robot.base.stamped
        topic = robot.topic(robot.base.cmd_vel_topic)
        self._publisher = node.create_publisher(type(self._message), topic, QoSProfile(depth=1))

    def send(self, speed: float, turn_rate: float) -> None:
        """Publish a forward speed (m/s) and a turn rate (rad/s)."""
        write_twist(twist_of(self._message), speed, turn_rate)
        if self._stamped:
            self._message.header.stamp = self._clock.now().to_msg()
        self._publisher.publish(self._message)

    def halt(self) -> None:
        """Send zero and wait until it has arrived; a message sent just before exit can be lost."""
        self.send(0.0, 0.0)
        self._publisher.wait_for_all_acked(Duration(seconds=1))
