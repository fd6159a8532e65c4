"""The section `gazebo` of a scenario."""

from dataclasses import dataclass

from fish_school.common.settings import Settings, setting


@dataclass(frozen=True)
class GazeboSettings(Settings):
    """Settings that apply only in Gazebo."""

    world: str | None = setting(
        None,
        "your own SDF world in which to spawn the robots; a path relative to the scenario file",
    )
    step: float | None = setting(
        None,
        "maximum physics step; by default 0.005 in Gazebo Classic, and otherwise 0.0125",
        unit="s",
        least=1e-5,
    )
