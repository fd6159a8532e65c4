"""The recorder: `python -m fish_school.ros.recorder_node`."""

from fish_school.ros.common.lifecycle import run_node
from fish_school.ros.tools.recorder import RecorderNode


def main() -> int:
    """Run the node and return its exit code."""
    return run_node("recorder", RecorderNode)


if __name__ == "__main__":
    raise SystemExit(main())
