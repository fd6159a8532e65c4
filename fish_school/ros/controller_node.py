"""A robot's controller: `python -m fish_school.ros.controller_node`."""

import os

from fish_school.ros.common.lifecycle import run_node
from fish_school.ros.robot.node import ControllerNode


def main() -> int:
    """Run the node and return its exit code."""
    # A controller killed while it holds a lock on Fast DDS's shared memory would stall the base's
    # driver for seconds, and so delay the watchdog's stop command.
    os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    return run_node("controller", ControllerNode)


if __name__ == "__main__":
    raise SystemExit(main())
