"""Tracking a school's progress to a goal, for `fish-school goto --wait`."""

import time
from collections import Counter
from collections.abc import Collection

from fish_school.control.school.orders import point_from_text
from fish_school.ros.common.pose_streams import ReportListener
from fish_school.ros.tools.console import OperatorConsole

_STATUS_TIMEOUT = 10.0  # s without a robot's status, after which its controller is taken to be gone


class GoalProgress:
    """Tracks the statuses and positions of the robots that confirmed a goal (m, shared frame)."""

    def __init__(self, console: OperatorConsole, names: Collection[str], goal: complex) -> None:
        self._console, self._names, self._goal = console, names, goal
        self._listener = ReportListener(console.node, console.prefix, names)
        self._positions: dict[str, complex] = {}
        self._has_run = False

    def listen(self, seconds: float) -> None:
        """Receive statuses and pose reports for `seconds`."""
        self._console.listen(seconds)
        for name, report in self._listener.take().items():
            self._positions[name] = complex(report.x, report.y)
        self._has_run |= "stopped" not in self._states()

    @property
    def arrived(self) -> bool:
        """Whether every robot rests at the goal."""
        return set(self._states()) == {"arrived"}

    @property
    def failure(self) -> str:
        """Why the school will not arrive; empty while it may."""
        for name in self._members():
            status = self._console.statuses[name]
            if (
                status.state == "ended"
                or time.monotonic() - self._console.heard_at[name] > _STATUS_TIMEOUT
            ):
                return f"the controller of {name} is gone"
            if point_from_text(status.goal) != self._goal:
                return f"{name} no longer has this goal"
            if status.state == "stopped" and self._has_run:
                return f"{name} is {status}"
        states = self._states()
        if "no_progress" in states and states.keys() <= {"no_progress", "arrived"}:
            statuses = (self._console.statuses[name] for name in self._members())
            return next(f"{each.robot}: {each}" for each in statuses if each.held)
        return ""

    @property
    def progress(self) -> str:
        """The distance left, the robots' states, and why one is held."""
        line = ", ".join(f"{count} {state}" for state, count in self._states().items())
        positions = [at for name, at in self._positions.items() if name in self._members()]
        if positions:
            line = f"{abs(sum(positions) / len(positions) - self._goal):.1f} m to go: {line}"
        statuses = (self._console.statuses[name] for name in self._members())
        held = next((each for each in statuses if each.held and each.reason), None)
        return f"{line} ({held.robot}: {held.reason})" if held else line

    def _members(self) -> list[str]:
        """Return the robots that no peer has dropped."""
        statuses = self._console.statuses
        dropped = {name for each in self._names for name in statuses[each].peers_dropped.split()}
        return [name for name in self._names if name not in dropped] or list(self._names)

    def _states(self) -> Counter[str]:
        return Counter(self._console.statuses[name].state for name in self._members())
