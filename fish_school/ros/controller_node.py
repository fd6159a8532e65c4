"""A robot's controller: `python -m fish_school.ros.controller_node`."""

import os

from fish_school.ros.common.lifecycle import run_node
from fish_school.ros.robot.node import ControllerNode


def main() -> int:
    """Run the node and return its exit code."""
    # Killed with a lock of Fast DDS's shared memory, it would stall its base's driver for seconds,
    # and so hold up the watchdog's zero.
    os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    return run_node("controller", ControllerNode)


if __name__ == "__main__":
    raise SystemExit(main())
