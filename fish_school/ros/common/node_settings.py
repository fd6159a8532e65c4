"""The nodes' own parameters, beside those that come from the scenario."""

from dataclasses import dataclass
from typing import Literal

from fish_school.common.settings import Settings, setting, specs
from fish_school.scenario.loading import DEFAULT_SCENARIO


@dataclass(frozen=True)
class NodeSettings(Settings):
    """The parameters that say which scenario a node runs."""

    scenario: str = setting(DEFAULT_SCENARIO, "a scenario file, or the name of a shipped one")
    overrides: tuple[str, ...] = setting((), "changes to the scenario, each as key=value")


@dataclass(frozen=True)
class AwaitedSettings(NodeSettings):
    """The parameters of a node that a simulator can wait for."""

    start_together: bool = setting(
        False, "tell the simulator when this node is ready, and wait for its signal to start"
    )


@dataclass(frozen=True)
class ControllerSettings(AwaitedSettings):
    """The controller node's own parameters."""

    robot: str = setting(
        "", "which robot this is, or several with commas; by default the end of the namespace"
    )
    onboard: bool = setting(
        False, "read its own pose from the simulator's odom/onboard, which has no link faults"
    )


@dataclass(frozen=True)
class SimulatorSettings(NodeSettings):
    """The parameters of either simulator's node."""

    stop_after: float = setting(0.0, "simulated time to run; 0 is for ever", unit="s", least=0)
    recording: str = setting("", "a CSV file for the true poses")
    wait_for: tuple[str, ...] = setting(
        (), "the robots, and `the recorder`, whose nodes must be ready before the run starts"
    )
    wait_limit: float = setting(
        30.0,
        "start without the missing nodes if none becomes ready for this long",
        unit="s",
        above=0,
    )
    tf: Literal["map", "odom", "none"] = setting(
        "map", "the top frame to publish in TF; with odom, your own localiser provides map"
    )


@dataclass(frozen=True)
class BuiltinSimulatorSettings(SimulatorSettings):
    """The built-in simulator's own parameters."""

    lockstep: bool = setting(
        True, "each step waits up to 0.5 s for the controllers that have start_together"
    )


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
class RecorderSettings(AwaitedSettings):
    """The recorder node's own parameters."""

    folder: str = setting("bag", "a new or empty folder for the rosbag2")


GAZEBO_NODE = "gazebo_keeper"
"""The name of our Gazebo node. Gazebo Classic's own node is already called `gazebo`."""
RECORDER = "the recorder"
"""The recorder's name in `wait_for`. The space keeps it distinct from any robot's."""
NODE_KEYS = {
    key
    for group in (
        ControllerSettings,
        BuiltinSimulatorSettings,
        GazeboNodeSettings,
        MonitorSettings,
        RecorderSettings,
    )
    for key in specs(group)
}
"""Every node's own parameters. One file may hold them all."""
