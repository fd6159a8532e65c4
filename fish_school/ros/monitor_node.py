"""The monitor: `python -m fish_school.ros.monitor_node`."""

from fish_school.ros.common.lifecycle import run_node
from fish_school.ros.tools.monitor import MonitorNode


def main() -> int:
    """Run the node and return its exit code."""
    return run_node("monitor", MonitorNode)


if __name__ == "__main__":
    raise SystemExit(main())
