"""The life of a node's process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from fish_school.errors import InputError
from fish_school.ros.ending import Ending


class Program(Protocol):
    """What a node does."""

    finished: bool

    def close(self) -> None:
        """Say the last word, while publishing still works."""


@contextmanager
def ros_node(name: str) -> Iterator[Node]:
    """Start ROS with one node, which sees every parameter given on the command line."""
    # rclpy's own handlers would shut ROS down before a last stop command could be sent.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = rclpy.create_node(name, automatically_declare_parameters_from_overrides=True)
        try:
            yield node
        finally:
            node.destroy_node()
    finally:
        rclpy.try_shutdown()


def run_node(name: str, start: Callable[[Node], Program]) -> int:
    """Run a program until it finishes or is told to end, and return the exit code."""
    ending = Ending()
    with ros_node(name) as node:
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        try:
            program = start(node)
            try:
                while not (ending.reason or program.finished):
                    executor.spin_once(timeout_sec=0.1)
            finally:
                program.close()
        except InputError as error:
            node.get_logger().error(str(error))
            return 2
        node.get_logger().info(f"stopped: {ending.reason or 'finished'}")
    return 0
