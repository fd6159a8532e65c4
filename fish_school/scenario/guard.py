"""The section `guard` of a scenario: what the guard assumes."""

import math
from dataclasses import dataclass
from typing import Literal

from fish_school.common.settings import SettingError, Settings, setting


@dataclass(frozen=True)
class GuardSettings(Settings):
    """The bounds on which the guard's guarantee rests; see docs/concepts/safety.md."""

    enabled: bool = setting(
        True,
        "check every command for collisions; false lets robots collide, as the papers' fish may",
    )
    latency: float = setting(
        0.4,
        "worst-case delay for a pose to arrive, plus that for a command to take effect",
        unit="s",
        least=0,
        most=5,
    )
    pose_error: float = setting(
        0.05, "worst-case error of a reported position", unit="m", least=0.001, most=10
    )
    heading_error_deg: float = setting(
        5.0, "worst-case error of a robot's own heading", unit="deg", least=0, most=45
    )
    max_uncertainty: float = setting(
        1.0, "a robot stops once the possible drift of its position exceeds this", unit="m", above=0
    )
    pose_timeout: float = setting(
        0.5, "a pose or scan older than this is stale", unit="s", above=0, most=10
    )
    jump: float = setting(
        0.3,
        "a pose counts as a jump if it moves this much further than the base could have driven",
        unit="m",
        above=0,
    )
    slip: float = setting(
        0.3,
        "fraction by which a robot's motion may differ from its commands; 0.3 is 30%",
        least=0.05,
        most=1,
    )
    lost_peers: Literal["wait", "obstacle"] = setting(
        "wait",
        "when a peer falls silent, `wait` for it, or avoid its last position as an `obstacle`",
    )
    watchdog: bool = setting(
        True, "run a watchdog process, which stops the base if its controller dies or hangs"
    )
    heartbeat_timeout: float = setting(
        0.0,
        "stop after this long without the operator's heartbeat; 0 disables it",
        unit="s",
        least=0,
    )

    @property
    def heading_tolerance(self) -> float:
        """The heading error (rad) that every pose check tolerates."""
        return math.radians(max(self.heading_error_deg, 5))

    @property
    def max_lateness(self) -> float:
        """How much (s) of `latency` a late controller may use up, before its base is stopped."""
        return max(self.latency / 2, 0.1)

    def check(self) -> None:
        """Reject a timeout that is too short for the heartbeat's rate."""
        if 0 < self.heartbeat_timeout < 0.3:
            raise SettingError("heartbeat_timeout", "must be 0, or at least 0.3 s")
