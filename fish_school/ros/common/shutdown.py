"""Detecting a request to shut down, so that the process can stop its robots first."""

import atexit
import os
import signal
from types import FrameType

LAUNCHER_VARIABLE = "FISH_SCHOOL_LAUNCHER"
LAUNCHED = LAUNCHER_VARIABLE in os.environ
"""Whether our launch file or `fish-school run` has started this process."""
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class ShutdownSignal:
    """Catches SIGINT, SIGTERM and SIGHUP, so that the main loop can stop the robots first."""

    def __init__(self) -> None:
        self._reason = ""
        # The launcher passes its id, because it may have died before this line runs.
        self._launcher = int(os.environ.pop(LAUNCHER_VARIABLE, os.getppid()))
        for number in SIGNALS:
            signal.signal(number, self._on_signal)
            # Ctrl-C under ros2 launch signals twice, and Python drops handlers as it exits.
            atexit.register(signal.signal, number, signal.SIG_IGN)

    @property
    def reason(self) -> str:
        """Why the process should end; empty while it should go on."""
        if not self._reason and os.getppid() != self._launcher:
            self._reason = "the launching process has ended"
        return self._reason

    def _on_signal(self, number: int, _frame: FrameType | None) -> None:
        self._reason = self._reason or f"received {signal.Signals(number).name}"
