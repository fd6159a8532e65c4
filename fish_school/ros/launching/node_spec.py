"""A ROS node to start, in terms that suit both a launch file and a command line."""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fish_school.ros.common.node_settings import GAZEBO_NODE
from fish_school.ros.common.shutdown import LAUNCHER_VARIABLE
from fish_school.ros.launching.processes import ProcessSpec


@dataclass(frozen=True)
class NodeSpec:
    """A node to start. Its `parameters` override the `/**` section of `params_file`."""

    label: str
    """The name of its process in logs."""
    program: list[str]
    namespace: str
    name: str
    parameters: Mapping[str, object]
    remaps: Mapping[str, str] = field(default_factory=dict)
    params_file: Path | None = None
    environment: dict[str, str] = field(default_factory=dict)
    essential: bool = True
    """Whether the whole launch ends when this node does."""

    @property
    def full_name(self) -> str:
        """The node's fully qualified name in the ROS graph."""
        return f"{self.namespace.rstrip('/')}/{self.name}"

    def as_process(self, users_remaps: Sequence[str] = ()) -> ProcessSpec:
        """Return the process to run. The user's remaps, each `FROM:=TO`, come first and so win."""
        command = [*self.program, "--ros-args"]
        if self.params_file:
            command += ["--params-file", str(self.params_file)]
        for key, value in self.parameters.items():
            command += ["-p", f"{key}:={_as_yaml(value)}"]
        own_remaps = [f"{old}:={new}" for old, new in self.remaps.items()]
        for rule in [f"__ns:={self.namespace}", *users_remaps, *own_remaps]:
            command += ["-r", rule]
        return ProcessSpec(self.label, command, self.environment, self.essential)

    def write_parameters(self, folder: Path) -> list[Path]:
        """Write the node's `parameters` to `folder`, and return all of its parameter files."""
        files = [self.params_file] if self.params_file else []
        if self.parameters:
            files.append(folder / f"{self.label}.yaml")
            document = {"/**": {"ros__parameters": dict(self.parameters)}}
            files[-1].write_text(_as_yaml(document), encoding="utf-8")
        return files


def our_node(label: str, kind: str, namespace: str, parameters: Mapping[str, object]) -> NodeSpec:
    """Return the node that `ros2 run fish_school KIND` starts."""
    # `python -m` finds the node under colcon and pip alike, in the launcher's own environment.
    program = [sys.executable, "-m", f"fish_school.ros.{kind}_node"]
    # Threads of numpy's matrix library would only cost memory here.
    environment = {LAUNCHER_VARIABLE: str(os.getpid()), "OPENBLAS_NUM_THREADS": "1"}
    name = GAZEBO_NODE if kind == "gazebo" else kind
    return NodeSpec(label, program, namespace, name, parameters, environment=environment)


def _as_yaml(value: object) -> str:
    # JSON's quoting keeps any text as it is. Unquoted, ROS would read a robot called y as true.
    return json.dumps(value, ensure_ascii=False)
