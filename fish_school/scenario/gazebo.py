"""The section `gazebo` of a scenario."""

from dataclasses import dataclass

from fish_school.common.settings import Settings, setting


@dataclass(frozen=True)
class GazeboSettings(Settings):
    """What only Gazebo needs."""

    world: str | None = setting(
        None, "an SDF world of your own to put the robots in, relative to the scenario file"
    )
    step: float | None = setting(
        None, "longest physics step; by default 0.005 in Classic, else 0.0125", unit="s", least=1e-5
    )
