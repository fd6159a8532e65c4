"""The node that runs Gazebo: `python -m fish_school.ros.gazebo_node`."""

from fish_school.ros.common.lifecycle import run_node
from fish_school.ros.simulators.gazebo import GazeboNode


def main() -> int:
    """Run the node and return its exit code."""
    return run_node("gazebo_keeper", GazeboNode)


if __name__ == "__main__":
    raise SystemExit(main())
