"""The section `motion` of a scenario."""

from dataclasses import dataclass
from typing import Literal

from fish_school.common.settings import SettingError, Settings, setting


@dataclass(frozen=True)
class Motion(Settings):
    """How a robot follows the velocity that its rule wants."""

    mode: Literal["quark", "smooth", "particle"] = setting(
        "quark",
        "`quark`: rotate in place, then advance; `smooth`: turn while driving; `particle`: the "
        "papers' point fish, with no body",
    )
    speed: float = setting(0.127, "cruise speed", unit="m/s", above=0, most=100)
    max_speed: float | None = setting(
        None,
        "speed limit, whatever the rule asks for; by default 1.5 times `speed`",
        unit="m/s",
        above=0,
    )
    advance: float = setting(
        0.127, "`quark` mode: distance driven in each cycle", unit="m", above=0, most=100
    )
    period: float = setting(
        0.3, "`smooth` mode: time between decisions", unit="s", above=0, most=10
    )
    look_ahead: float = setting(
        2.0,
        "robots steer away from walls within this range, and from obstacles within half of it; "
        "0 disables that",
        unit="m",
        least=0,
    )
    parked_after: float = setting(
        30.0,
        "the school leaves behind a peer that stands still this long, until it moves again",
        unit="s",
        least=5,
    )
    turn_tolerance_deg: float = setting(
        2.0, "heading error at which a rotation in place ends", unit="deg", least=0.1, most=45
    )

    @property
    def top_speed(self) -> float:
        """The speed that no robot of the school exceeds, m/s."""
        return self.max_speed or 1.5 * self.speed

    @property
    def decision_period(self) -> float:
        """About how long (s) a robot follows one decision."""
        return self.period if self.mode == "smooth" else self.advance / self.speed

    def check(self) -> None:
        """Refuse a top speed below the cruise speed."""
        if self.top_speed < self.speed:
            raise SettingError("max_speed", f"must be at least speed ({self.speed} m/s)")
