"""The built-in simulator: `python -m fish_school.ros.simulator_node`."""

from fish_school.ros.common.lifecycle import run_node
from fish_school.ros.simulators.builtin import SimulatorNode


def main() -> int:
    """Run the node and return its exit code."""
    return run_node("simulator", SimulatorNode)


if __name__ == "__main__":
    raise SystemExit(main())
