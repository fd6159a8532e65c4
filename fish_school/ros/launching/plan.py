"""Which nodes a scenario needs. The launch file and `fish-school run` only start them."""

import json
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

from fish_school.common.errors import InputError, ignore_warning, suggest
from fish_school.common.files import check_unused
from fish_school.gazebo import CLASSIC, MODERN
from fish_school.gazebo.overrides import controller_overrides
from fish_school.gazebo.programs import commands, has_display, missing_package
from fish_school.ros.common.node_settings import RECORDER
from fish_school.ros.launching.node_spec import NodeSpec, our_node
from fish_school.ros.launching.params_file import ParamsFile
from fish_school.ros.launching.rviz import write_configuration
from fish_school.scenario.advice import advice
from fish_school.scenario.loading import find_scenario, load_scenario
from fish_school.scenario.model import Scenario
from fish_school.scenario.namespaces import school_prefix
from fish_school.scenario.overrides import effective_overrides
from fish_school.scenario.starts import place_robots

SIMULATORS = ("builtin", MODERN, CLASSIC, "none")
# DDS has ports for about 120 processes on one computer, and a robot takes two. Cyclone DDS may
# allow fewer; the node that it refuses then names the setting.
MAX_LOCAL_ROBOTS = 50
# Discovery grows with the square of the processes: 20 controllers take a minute on two cores.
_MAX_SEPARATE_PROCESSES = 8


@dataclass(frozen=True)
class LaunchOptions:
    """What the user asks for, beyond the scenario."""

    sim: str | None = None
    only: Sequence[str] = ()
    """The robots whose controllers start here; by default all."""
    gui: bool | None = None
    """Whether to open Gazebo's window; by default, if there is a display."""
    rviz: bool = False
    bag_folder: Path | None = None
    """A folder for a rosbag2."""
    use_sim_time: bool | None = None
    """Whether the robots run in an external simulator. Ignored with one of our simulators."""
    params_file: Path | None = None
    outer_namespace: str = ""
    """The namespace that a parent launch file has pushed."""
    status_line: bool = False
    stop_after: float = 0.0
    """Simulated seconds after which the simulator ends; 0 is never."""
    trajectory_csv: Path | None = None
    """A CSV file for the simulator to write."""

    @property
    def simulator(self) -> str:
        """The simulator to run. With `only`, this is a robot's computer, so the default is none."""
        sim = self.sim or ("none" if self.only else "builtin")
        if sim not in SIMULATORS:
            raise InputError(f"sim: {sim!r} is unknown; {suggest(sim, SIMULATORS)}")
        return sim

    @property
    def simulated(self) -> bool:
        """Whether one of our simulators runs."""
        return self.simulator != "none"


def require_rclpy() -> None:
    """Raise InputError, with installation advice, if rclpy is missing."""
    if find_spec("rclpy") is None:
        raise InputError(
            "rclpy is missing: source ROS 2, or run `pip install '.[ros]'` in a checkout"
        )


def plan(
    scenario_name: str, overrides: Sequence[str], options: LaunchOptions, folder: Path
) -> list[NodeSpec]:
    """Check a scenario and return its nodes. Any file that they need is written to `folder`.

    The scenario's warnings are left to the caller, which has loaded it too.
    """
    sim, scenario = options.simulator, load_scenario(scenario_name, overrides, ignore_warning)
    prefix = school_prefix(options.outer_namespace, scenario.prefix, options.only)
    if prefix != scenario.prefix:
        scenario = replace(scenario, namespace=prefix[1:])
        overrides = [*overrides, f"namespace={json.dumps(prefix[1:])}"]
    for warning in advice(scenario, sim):
        print(f"fish-school: {warning}", file=sys.stderr)
    place_robots(scenario)
    if sim in (MODERN, CLASSIC):
        from fish_school.gazebo.world import build_world  # a robot's launcher need not load lxml

        # Called only for their errors, which should appear before anything starts.
        build_world(scenario, sim)
        commands(scenario, sim, Path(), gui=False)
        overrides = [*overrides, *controller_overrides(scenario, sim)]

    planner = _Planner(scenario, options, find_scenario(scenario_name).resolve(), overrides)
    nodes = [*planner.simulator(), *planner.controllers(), *planner.listeners()]
    if options.params_file:
        file = ParamsFile(options.params_file)
        _check_params_file(file, nodes, scenario, overrides)
        copy = file.clean_copy(folder)
        nodes = [replace(node, params_file=copy) for node in nodes]
    if options.rviz:
        nodes.append(planner.rviz(folder))
    require_rclpy()
    return nodes


def _check_params_file(
    file: ParamsFile, nodes: Sequence[NodeSpec], scenario: Scenario, overrides: Sequence[str]
) -> None:
    asked_for = {
        entry.key: entry for entry in effective_overrides([overrides], "override", ignore_warning)
    }
    for node in nodes:
        file.check_scenario(node.full_name, scenario, asked_for)
        file.check_decided(node.full_name, node.parameters)


class _Planner:
    def __init__(
        self, scenario: Scenario, options: LaunchOptions, file: Path, overrides: Sequence[str]
    ) -> None:
        self._scenario, self._options, self._overrides = scenario, options, list(overrides)
        self._file = file
        for name in set(options.only) - set(scenario.names):
            advice = suggest(name, scenario.names)
            raise InputError(f"robot: the scenario has no {name!r}; {advice}")
        self._names = [name for name in scenario.names if name in (options.only or [name])]
        # If use_sim_time is left unset here, a parent launch file can set it.
        use_sim_time = options.simulated or options.use_sim_time
        self._time = {} if use_sim_time is None else {"use_sim_time": use_sim_time}

    def simulator(self) -> Iterator[NodeSpec]:
        options = self._options
        own: dict[str, object] = {
            "wait_for": [*self._names, RECORDER] if options.bag_folder else self._names
        }
        if options.stop_after:
            own["stop_after"] = options.stop_after
        if options.trajectory_csv:
            own["recording"] = str(options.trajectory_csv)
        if options.simulator == "builtin":
            yield self._node("simulator", "simulator", own | {"use_sim_time": False})
        elif options.simulated:
            own["gui"] = has_display() if options.gui is None else options.gui
            yield self._node("gazebo", "gazebo", own | self._time | {"flavour": options.simulator})

    def controllers(self) -> Iterator[NodeSpec]:
        scenario, options, names = self._scenario, self._options, self._names
        onboard = options.simulator == "builtin" and not scenario.link.perfect
        own: dict[str, object] = {"start_together": options.simulated, "onboard": onboard}
        own |= self._time
        if options.simulated:
            own["overrides"] = ["autostart=true", *self._overrides]  # a later override wins
        elif not options.use_sim_time:
            # Set explicitly, so that Nav2's parameter of this name cannot start real robots.
            own["autostart"] = scenario.autostart
        together = scenario.share_process
        if together is None:
            together = options.simulated and len(names) > _MAX_SEPARATE_PROCESSES
        if together:
            yield self._node("controllers", "controller", own | {"robot": ",".join(names)})
        elif len(names) > MAX_LOCAL_ROBOTS:
            raise InputError(
                f"{len(names)} robots are over the limit of {MAX_LOCAL_ROBOTS} for one computer; "
                "name the robots that run here, or set share_process"
            )
        else:
            for name in names:
                node = self._node(name, "controller", own | {"robot": name})
                yield replace(node, namespace=f"{scenario.prefix}/{name}")

    def listeners(self) -> Iterator[NodeSpec]:
        options = self._options
        if options.bag_folder:
            check_unused(options.bag_folder)
            own = {"folder": str(options.bag_folder.resolve()), "start_together": options.simulated}
            yield self._node("recorder", "recorder", own)
        if options.rviz or not options.only:
            own = {"status_line": True} if options.status_line else {}
            yield replace(self._node("monitor", "monitor", own), essential=False)

    def rviz(self, folder: Path) -> NodeSpec:
        if not shutil.which("rviz2"):
            raise missing_package("RViz", "rviz2")
        has_tf = self._options.simulated and find_spec("tf2_msgs") is not None
        configuration, prefix = (
            write_configuration(self._scenario, has_tf, folder),
            self._scenario.prefix,
        )
        remaps = self._remaps() | {each: prefix + each for each in ("/tf", "/tf_static") if prefix}
        program = ["rviz2", "-d", str(configuration)]
        return NodeSpec("rviz", program, prefix or "/", "rviz", self._time, remaps, essential=False)

    def _node(self, label: str, kind: str, own: Mapping[str, object]) -> NodeSpec:
        parameters: dict[str, object] = {"scenario": str(self._file)}
        if self._overrides:
            parameters["overrides"] = self._overrides
        node = our_node(label, kind, self._scenario.prefix or "/", {**parameters, **own})
        return replace(node, remaps=self._remaps())

    def _remaps(self) -> dict[str, str]:
        """Return remaps that move the simulator's global topics into the school's namespace."""
        prefix, topics = self._scenario.prefix, ["/clock"]
        if not (prefix and self._options.simulated):
            return {}
        for robot in place_robots(self._scenario) if self._options.simulator == "builtin" else ():
            base, onboard = robot.base, robot.with_onboard_stream().base.pose_stream
            poses = [each.name for each in (*base.pose_topics, onboard)]
            topics += map(robot.topic, filter(None, [*poses, base.cmd_vel_topic, base.scan_topic]))
        return {each: prefix + each for each in topics if not each.startswith(f"{prefix}/")}
