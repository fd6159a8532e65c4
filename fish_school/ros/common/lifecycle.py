"""Starting a node, spinning it, and shutting it down cleanly."""

import faulthandler
import inspect
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Protocol

import rclpy
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import get_rmw_implementation_identifier

from fish_school.common.errors import InputError
from fish_school.common.failures import FAILURES, describe_failure
from fish_school.ros.common.executor import NodeExecutor
from fish_school.ros.common.shutdown import ShutdownSignal

# Cyclone reads a list of files and XML fragments, so this keeps the user's own settings.
# Above 119, the ports would be those of the next domain.
RAISE_CYCLONE_LIMIT = (
    'export CYCLONEDDS_URI="$CYCLONEDDS_URI,<CycloneDDS><Domain><Discovery>'
    "<MaxAutoParticipantIndex>119</MaxAutoParticipantIndex>"
    '</Discovery></Domain></CycloneDDS>"'
)
_EPOCH = time.time() - time.monotonic()
_TEARDOWN_TIMEOUT = 10.0  # s
_FINISHED = "finished"
_UNLOGGED_ENDS = (_FINISHED, "received SIGINT")


class NodeProgram(Protocol):
    """The interface that `run_node` needs of each node class."""

    @property
    def finished(self) -> bool:
        """Whether the node has done its work and should exit."""

    def close(self, reason: str) -> None:
        """Clean up, while publishing still works."""


def start_advice(error: str, middleware: str) -> str:
    """Return the remedy for an `error` with which rclpy failed to start a node."""
    if "initialize logging" in error or ".log for writing" in error:
        return (
            "ROS cannot write its log. Set ROS_HOME, or ROS_LOG_DIR if that is set, to a folder "
            "that this user can write to; by default it is ~/.ros"
        )
    if "error creating node" not in error:  # rclpy's words when the middleware refuses
        return "A scenario is given as -p scenario:=FILE"
    if middleware != "rmw_cyclonedds_cpp":
        return f"Check the settings of the middleware, {middleware}"
    # Cyclone prints its reason but does not return it. Nor can its limit be known beforehand:
    # that depends on the distribution, the interface, and which other programs are running.
    return (
        "Cyclone DDS gives its reason above. If it found no free participant index, this computer "
        "runs more ROS processes than MaxAutoParticipantIndex allows, and each robot takes two. "
        "Set share_process in the scenario, so that all robots here take two together, "
        f"or raise the limit in every terminal:\n{RAISE_CYCLONE_LIMIT}"
    )


def steady_time() -> float:
    """Return monotonic time (s), offset to equal Unix time at the start of the process."""
    return _EPOCH + time.monotonic()


def _arguments() -> list[str]:
    # If rclpy declared this itself, it would be read-only, and a parameter dump would not load.
    default = ["--ros-args", "-p", "start_type_description_service:=true", "--"]
    return [*sys.argv[:1], *default, *sys.argv[1:]]


@contextmanager
def ros_node(name: str, **options: bool) -> Iterator[Node]:
    """Initialise rclpy, yield one node, and shut both down afterwards."""
    # rclpy's own handlers would shut ROS down before a last stop command could be sent.
    try:
        try:
            rclpy.init(args=_arguments(), signal_handler_options=SignalHandlerOptions.NO)
            node = rclpy.create_node(name, **options)
        except Exception as error:  # rclpy has no one class for bad arguments
            advice = start_advice(str(error), get_rmw_implementation_identifier())
            raise InputError(f"ROS could not start the node: {error}. {advice}") from error
        try:
            yield node
        finally:
            # Fast DDS can spin for ever here, holding the GIL, and nothing kills a watchdog.
            faulthandler.dump_traceback_later(_TEARDOWN_TIMEOUT, exit=True, file=2)
            node.destroy_node()
    finally:
        rclpy.try_shutdown()
        faulthandler.cancel_dump_traceback_later()


def run_node(name: str, start: Callable[[Node], NodeProgram]) -> int:
    """Spin a node until it finishes or a shutdown signal arrives, and return the exit code."""
    shutdown = ShutdownSignal()
    try:
        with (
            ros_node(
                name,
                automatically_declare_parameters_from_overrides=True,
                allow_undeclared_parameters=True,
            ) as node,
            closing(NodeExecutor(node)) as executor,
        ):
            reason = _spin(executor, start(node), shutdown)
            if reason not in _UNLOGGED_ENDS:
                node.get_logger().info(f"ended: {reason}")
    except (InputError, *FAILURES) as error:
        get_logger(name).error(describe_failure(error))
        return 2 if isinstance(error, InputError) else 1
    return 0


def _spin(executor: NodeExecutor, program: NodeProgram, shutdown: ShutdownSignal) -> str:
    reason = "an unexpected error"
    try:
        # rclpy's logger inspects its caller, and the first inspection resolves the path of every
        # module. That would make a control step late.
        inspect.stack()
        while not (shutdown.reason or program.finished):
            executor.spin_once(timeout_sec=0.1)
        reason = shutdown.reason or _FINISHED
    except Exception as error:
        reason = str(error)
        raise
    finally:
        program.close(reason)
    return reason
