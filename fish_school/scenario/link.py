"""The section `link` of a scenario: simulated faults of the network between the robots."""

from dataclasses import MISSING, dataclass

from fish_school.common.settings import Settings, setting


@dataclass(frozen=True)
class Outage(Settings):
    """A time in which nobody hears a robot."""

    start: float = setting(MISSING, "when it begins", unit="s", least=0)
    duration: float = setting(MISSING, "how long it lasts", unit="s", above=0)
    robot: str | None = setting(None, "who goes unheard; by default, everyone")


@dataclass(frozen=True)
class LinkSettings(Settings):
    """What the simulators do to a pose on its way to the peers."""

    delay: float = setting(0.0, "rounded up to control periods", unit="s", least=0, most=10)
    loss: float = setting(0.0, "share of poses that never arrive", least=0, most=1)
    position_noise: float = setting(
        0.0, "standard deviation in x and in y", unit="m", least=0, most=10
    )
    outages: tuple[Outage, ...] = setting((), "a list of outages")

    @property
    def perfect(self) -> bool:
        """Whether it has no faults."""
        return self == LinkSettings()
