"""Which processes a scenario needs. The launch file and `fish-school run` only start them."""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from fish_school.errors import InputError, suggest
from fish_school.gazebo import CLASSIC, MODERN
from fish_school.gazebo.programs import commands, has_display
from fish_school.gazebo.wiring import controller_overrides
from fish_school.gazebo.world import build_world
from fish_school.ros.ending import LAUNCHER_VARIABLE
from fish_school.ros.supervisor import Process
from fish_school.scenario.advice import advice
from fish_school.scenario.loading import find_scenario, load_scenario
from fish_school.scenario.model import Robot, Scenario
from fish_school.scenario.starts import place_robots

SIMULATORS = ("builtin", MODERN, CLASSIC, "none")
# DDS has ports for about 120 processes on one computer.
MAX_LOCAL_ROBOTS = 50
# Discovery grows with the square of the processes: 20 robots apart take a minute on two cores.
_MOST_SIMULATED_APART = 8


def require_rclpy() -> None:
    """Say how to get ROS 2 if it is missing."""
    if find_spec("rclpy") is None:
        raise InputError(
            "rclpy is missing: source ROS 2, or run `pip install '.[ros]'` in a checkout"
        )


def choose_simulator(sim: str | None, only: Sequence[str]) -> str:
    """Return the simulator to use. Naming a robot means, by default, that this is its computer."""
    sim = sim or ("none" if only else "builtin")
    if sim not in SIMULATORS:
        raise InputError(f"sim: {sim!r} is unknown; {suggest(sim, SIMULATORS)}")
    return sim


def plan(
    scenario_name: str,
    overrides: Sequence[str] = (),
    sim: str | None = None,
    only: Sequence[str] = (),
    duration: float | None = None,
    recording: Path | None = None,
    gui: bool | None = None,
) -> list[Process]:
    """Check a scenario and return its processes.

    `only` names the robots whose controllers start here; by default all do. The simulator ends
    after `duration` simulated seconds, and writes the true poses to the CSV file `recording`.
    Gazebo's window opens if `gui`, and by default wherever there is a display.
    """
    sim = choose_simulator(sim, only)
    scenario = load_scenario(scenario_name, overrides)
    robots = _select(place_robots(scenario), only)
    together = _share_a_process(scenario, len(robots), sim != "none")
    if sim in (MODERN, CLASSIC):
        # Both only for their errors, which are best given before anything starts.
        build_world(scenario, sim)
        commands(scenario, sim, Path(), gui=False)
        overrides = [*overrides, *controller_overrides(scenario, sim)]
    require_rclpy()
    simulated = sim != "none"
    for remark in advice(scenario, sim):
        print(f"fish-school: {remark}", file=sys.stderr)
    shared: dict[str, object] = {"scenario": str(find_scenario(scenario_name).resolve())}
    if overrides:
        shared["overrides"] = list(overrides)

    processes = []
    ending = {"stop_after": duration or 0.0, "recording": str(recording or "")}
    if sim == "builtin":
        processes.append(_node("simulator", "simulator_node", shared | ending))
    elif simulated:
        window = {
            "flavour": sim,
            "gui": has_display() if gui is None else gui,
            "use_sim_time": True,
        }
        processes.append(_node("gazebo", "gazebo_node", shared | ending | window))
    shared["use_sim_time"] = simulated
    if simulated:
        shared |= {"autostart": True, "onboard": sim == "builtin" and not scenario.link.perfect}
    names = [robot.name for robot in robots]
    if together:
        return [
            *processes,
            _node("controllers", "controller_node", shared | {"robot": ",".join(names)}),
        ]
    for name in names:
        processes.append(_node(name, "controller_node", shared | {"robot": name}, f"__ns:=/{name}"))
    return processes


def _select(robots: Sequence[Robot], only: Sequence[str]) -> list[Robot]:
    names = [robot.name for robot in robots]
    for name in only:
        if name not in names:
            raise InputError(f"robot: the scenario has no {name!r}; {suggest(name, names)}")
    return [robot for robot in robots if not only or robot.name in only]


def _share_a_process(scenario: Scenario, count: int, simulated: bool) -> bool:
    if scenario.share_process is None:
        together = simulated and count > _MOST_SIMULATED_APART
    else:
        together = scenario.share_process
    if count > MAX_LOCAL_ROBOTS and not together:
        raise InputError(
            f"{count} robots are over the limit of {MAX_LOCAL_ROBOTS} for one computer; "
            "name the robots that run here, or set share_process"
        )
    return together


def _node(name: str, module: str, parameters: Mapping[str, object], *remaps: str) -> Process:
    # `python -m` finds the node under colcon and pip alike, in the launcher's own environment.
    command = [sys.executable, "-m", f"fish_school.ros.{module}", "--ros-args"]
    for key, value in parameters.items():
        # ROS reads the value as YAML, where JSON's quoting keeps any text as it is.
        command += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    for remap in remaps:
        command += ["-r", remap]
    return Process(name, command, {LAUNCHER_VARIABLE: str(os.getpid())})
