"""The section `link` of a scenario: simulated faults of the network between the robots."""

from dataclasses import MISSING, dataclass

from fish_school.common.settings import Settings, setting


@dataclass(frozen=True)
class Outage(Settings):
    """An interval during which no peer receives a robot's poses."""

    start: float = setting(MISSING, "time at which the outage begins", unit="s", least=0)
    duration: float = setting(MISSING, "length of the outage", unit="s", above=0)
    robot: str | None = setting(
        None, "name of the robot whose poses are lost; by default all robots"
    )


@dataclass(frozen=True)
class LinkSettings(Settings):
    """The delay, loss and noise that the simulators apply to poses sent between robots."""

    delay: float = setting(
        0.0, "delay of each pose, rounded up to whole control periods", unit="s", least=0, most=10
    )
    loss: float = setting(0.0, "fraction of the poses that are lost", least=0, most=1)
    position_noise: float = setting(
        0.0, "standard deviation of the noise added to a pose's x and y", unit="m", least=0, most=10
    )
    outages: tuple[Outage, ...] = setting((), "list of intervals in which poses are not delivered")

    @property
    def perfect(self) -> bool:
        """Whether the link has no faults."""
        return self == LinkSettings()
