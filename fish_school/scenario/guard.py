"""The section `guard` of a scenario: what the guard assumes."""

import math
from dataclasses import dataclass
from typing import Literal

from fish_school.common.settings import SettingError, Settings, setting


@dataclass(frozen=True)
class GuardSettings(Settings):
    """The guarantee in docs/safety.md holds while these bounds do."""

    enabled: bool = setting(True, "false lets robots collide, as the papers' fish may")
    latency: float = setting(
        0.4,
        "worst time for a pose to arrive, plus that for a command to take effect",
        unit="s",
        least=0,
        most=5,
    )
    pose_error: float = setting(0.05, "worst error of a position", unit="m", least=0.001, most=10)
    heading_error_deg: float = setting(
        5.0, "worst error of a robot's own heading", unit="deg", least=0, most=45
    )
    max_uncertainty: float = setting(
        1.0, "a robot stops once its position may have drifted this far", unit="m", above=0
    )
    pose_timeout: float = setting(
        0.5, "a pose or scan older than this is stale", unit="s", above=0, most=10
    )
    jump: float = setting(
        0.3,
        "a pose has jumped if it moved this much further than the base can drive",
        unit="m",
        above=0,
    )
    slip: float = setting(
        0.3,
        "share by which a robot's motion may differ from its commands; 0.3 is 30%",
        least=0.05,
        most=1,
    )
    lost_peers: Literal["wait", "obstacle"] = setting(
        "wait", "wait for a silent peer, or steer round the place where it was last heard"
    )
    watchdog: bool = setting(True, "run a process beside each controller that stops the base")
    heartbeat_timeout: float = setting(
        0.0, "stop if the operator's heartbeat is absent this long; 0 is off", unit="s", least=0
    )

    @property
    def heading_tolerance(self) -> float:
        """The error (rad) of a heading that no check of a pose objects to."""
        return math.radians(max(self.heading_error_deg, 5))

    @property
    def max_lateness(self) -> float:
        """How much (s) of `latency` a late controller may use up, before its base is stopped."""
        return max(self.latency / 2, 0.1)

    def check(self) -> None:
        """Refuse a timeout that the heartbeat could not meet."""
        if 0 < self.heartbeat_timeout < 0.3:
            raise SettingError("heartbeat_timeout", "must be 0, or at least 0.3 s")
