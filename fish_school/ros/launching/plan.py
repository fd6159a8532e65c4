"""Which processes a scenario needs. The launch file and `fish-school run` only start them."""

import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from fish_school.common.errors import InputError, suggest
from fish_school.common.files import check_unused
from fish_school.gazebo import CLASSIC, MODERN
from fish_school.gazebo.overrides import controller_overrides
from fish_school.gazebo.programs import commands, has_display, missing_package
from fish_school.gazebo.world import build_world
from fish_school.ros.common.shutdown import LAUNCHER_VARIABLE
from fish_school.ros.launching.processes import ProcessSpec
from fish_school.scenario.advice import advice
from fish_school.scenario.loading import find_scenario, load_scenario, shipped_scenarios
from fish_school.scenario.model import Scenario
from fish_school.scenario.starts import place_robots

SIMULATORS = ("builtin", MODERN, CLASSIC, "none")
# DDS has ports for about 120 processes on one computer, and a robot takes two. Cyclone DDS may
# allow fewer; the node that it refuses then names the setting.
MAX_LOCAL_ROBOTS = 50
# Discovery grows with the square of the processes: 20 robots apart take a minute on two cores.
_MAX_SEPARATE_PROCESSES = 8


@dataclass(frozen=True)
class LaunchOptions:
    """What the user asks for, beyond the scenario."""

    sim: str | None = None
    only: Sequence[str] = ()
    """The robots whose controllers start here; by default all."""
    gui: bool | None = None
    """Gazebo's window; by default wherever there is a display."""
    rviz: bool = False
    bag_folder: Path | None = None
    """A folder for a rosbag2."""
    status_line: bool = False
    stop_after: float = 0.0
    """Simulated seconds after which the simulator ends; 0 is never."""
    trajectory_csv: Path | None = None
    """A CSV file for the simulator to write."""

    @property
    def simulator(self) -> str:
        """Naming a robot means, by default, that this is its computer."""
        sim = self.sim or ("none" if self.only else "builtin")
        if sim not in SIMULATORS:
            raise InputError(f"sim: {sim!r} is unknown; {suggest(sim, SIMULATORS)}")
        return sim


def require_rclpy() -> None:
    """Say how to get ROS 2 if it is missing."""
    if find_spec("rclpy") is None:
        raise InputError(
            "rclpy is missing: source ROS 2, or run `pip install '.[ros]'` in a checkout"
        )


def plan(scenario_name: str, overrides: Sequence[str], options: LaunchOptions) -> list[ProcessSpec]:
    """Check a scenario and return its processes."""
    sim, scenario = options.simulator, load_scenario(scenario_name, overrides)
    for remark in advice(scenario, sim):
        print(f"fish-school: {remark}", file=sys.stderr)
    place_robots(scenario)
    if sim in (MODERN, CLASSIC):
        # Both only for their errors, which are best given before anything starts.
        build_world(scenario, sim)
        commands(scenario, sim, Path(), gui=False)
        overrides = [*overrides, *controller_overrides(scenario, sim)]
    shared: dict[str, object] = {"scenario": str(find_scenario(scenario_name).resolve())}
    if overrides:
        shared["overrides"] = list(overrides)
    processes = [
        *_simulator(options, shared),
        *_controllers(scenario, options, shared),
        *_viewers(options, shared),
    ]
    require_rclpy()
    return processes


def _simulator(options: LaunchOptions, shared: dict[str, object]) -> Iterator[ProcessSpec]:
    own = shared | {
        "stop_after": options.stop_after,
        "recording": str(options.trajectory_csv or ""),
    }
    if options.simulator == "builtin":
        yield _node("simulator", "simulator_node", own)
    elif options.simulator != "none":
        own["gui"] = has_display() if options.gui is None else options.gui
        yield _node(
            "gazebo", "gazebo_node", own | {"flavour": options.simulator, "use_sim_time": True}
        )


def _controllers(
    scenario: Scenario, options: LaunchOptions, shared: dict[str, object]
) -> Iterator[ProcessSpec]:
    for name in set(options.only) - set(scenario.names):
        raise InputError(f"robot: the scenario has no {name!r}; {suggest(name, scenario.names)}")
    names = [name for name in scenario.names if not options.only or name in options.only]
    simulated = options.simulator != "none"
    own = shared | {"use_sim_time": simulated}
    if simulated:
        own["autostart"] = True
        own["onboard"] = options.simulator == "builtin" and not scenario.link.perfect
    together = scenario.share_process
    if together or (together is None and simulated and len(names) > _MAX_SEPARATE_PROCESSES):
        yield _node("controllers", "controller_node", own | {"robot": ",".join(names)})
    elif len(names) > MAX_LOCAL_ROBOTS:
        raise InputError(
            f"{len(names)} robots are over the limit of {MAX_LOCAL_ROBOTS} for one computer; "
            "name the robots that run here, or set share_process"
        )
    else:
        for name in names:
            yield _node(name, "controller_node", own | {"robot": name}, f"__ns:=/{name}")


def _viewers(options: LaunchOptions, shared: dict[str, object]) -> Iterator[ProcessSpec]:
    if options.bag_folder:
        check_unused(options.bag_folder)
        yield _node(
            "recorder", "recorder_node", shared | {"folder": str(options.bag_folder.resolve())}
        )
    if options.rviz or not options.only:
        monitor = _node("monitor", "monitor_node", shared | {"status_line": options.status_line})
        yield ProcessSpec(monitor.name, monitor.command, monitor.environment, essential=False)
    if options.rviz:
        if not shutil.which("rviz2"):
            raise missing_package("RViz", "rviz2")
        configuration = shipped_scenarios()["school"].with_suffix(".rviz")
        yield ProcessSpec("rviz", ["rviz2", "-d", str(configuration)], essential=False)


def _node(name: str, module: str, parameters: Mapping[str, object], *remaps: str) -> ProcessSpec:
    # `python -m` finds the node under colcon and pip alike, in the launcher's own environment.
    command = [sys.executable, "-m", f"fish_school.ros.{module}", "--ros-args"]
    for key, value in parameters.items():
        # ROS reads the value as YAML, where JSON's quoting keeps any text as it is.
        command += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    for remap in remaps:
        command += ["-r", remap]
    # Threads of numpy's matrix library would only cost memory here.
    return ProcessSpec(
        name, command, {LAUNCHER_VARIABLE: str(os.getpid()), "OPENBLAS_NUM_THREADS": "1"}
    )
