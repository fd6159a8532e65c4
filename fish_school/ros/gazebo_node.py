"""The node that runs Gazebo: `python -m fish_school.ros.gazebo_node`."""

from fish_school.ros.common.lifecycle import run_node
from fish_school.ros.common.node_settings import GAZEBO_NODE
from fish_school.ros.simulators.gazebo import GazeboNode


def main() -> int:
    """Run the node and return its exit code."""
    return run_node(GAZEBO_NODE, GazeboNode)


if __name__ == "__main__":
    raise SystemExit(main())
