"""A robot's controller: `python -m fish_school.ros.controller_node`."""

from fish_school.ros.common.lifecycle import run_node
from fish_school.ros.robot.node import ControllerNode


def main() -> int:
    """Run the node and return its exit code."""
    return run_node("controller", ControllerNode)


if __name__ == "__main__":
    raise SystemExit(main())
