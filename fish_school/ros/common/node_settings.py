"""The nodes' own parameters, beside those that come from the scenario."""

from dataclasses import dataclass
from typing import Literal

from fish_school.common.settings import Settings, setting
from fish_school.scenario.loading import DEFAULT_SCENARIO


@dataclass(frozen=True)
class NodeSettings(Settings):
    """The parameters that say which scenario a node runs."""

    scenario: str = setting(DEFAULT_SCENARIO, "a scenario file, or the name of a shipped one")
    overrides: tuple[str, ...] = setting((), "changes to the scenario, each as key=value")


@dataclass(frozen=True)
class ControllerSettings(NodeSettings):
    """The controller node's own parameters."""

    robot: str = setting(
        "", "which robot this is, or several with commas; by default the namespace"
    )
    onboard: bool = setting(
        False, "read its own pose from the simulator's odom/onboard, which has no link faults"
    )


@dataclass(frozen=True)
class SimulatorSettings(NodeSettings):
    """The simulator node's own parameters."""

    stop_after: float = setting(0.0, "simulated time to run; 0 is for ever", unit="s", least=0)
    recording: str = setting("", "a CSV file for the true poses")


@dataclass(frozen=True)
class GazeboNodeSettings(SimulatorSettings):
    """The parameters of the node that runs Gazebo."""

    flavour: Literal["gazebo", "gazebo_classic"] = setting("gazebo", "which Gazebo to run")
    gui: bool = setting(False, "whether to open Gazebo's window")


@dataclass(frozen=True)
class MonitorSettings(NodeSettings):
    """The monitor node's own parameters."""

    status_line: bool = setting(False, "keep a line of the school's state on the terminal")


@dataclass(frozen=True)
class RecorderSettings(NodeSettings):
    """The recorder node's own parameters."""

    folder: str = setting("bag", "a new or empty folder for the rosbag2")
