"""Finding an installed Gazebo, and the commands that run a world in it."""

import json
import os
import re
import shutil
import socket
import subprocess
from functools import cache
from pathlib import Path

from fish_school.common.errors import InputError
from fish_school.gazebo import BRIDGE_FILE, CLASSIC, MODERN, WORLD_FILE
from fish_school.gazebo.topics import publish_rate
from fish_school.scenario.model import Scenario

_PARTITIONS = ("GZ_PARTITION", "IGN_PARTITION")
_STOCK_MASTER = "http://localhost:11345"  # exported by Classic's setup.sh, not set by the user


def has_display() -> bool:
    """Return whether a window could open."""
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def installed_release(flavour: str | None) -> tuple[int, int] | None:
    """Return the version of gz-sim that a world of this flavour would run in, if there is one."""
    try:
        return max(_versions(*_find_modern())) if flavour == MODERN else None
    except InputError:  # the world may be for another computer
        return None


def commands(scenario: Scenario, flavour: str, folder: Path, gui: bool) -> dict[str, list[str]]:
    """Return, by name, the commands that run the world in `folder`.

    Raise InputError, with the package to install, if a program is missing.
    """
    world, prefix = str(folder / WORLD_FILE), scenario.prefix
    if flavour == CLASSIC:
        _require_classic()
        # Not -p or -r, which gzserver would take for its own --play and --record.
        ros = ["--ros-args", "--param", f"publish_rate:={publish_rate(scenario):.6f}"]
        if prefix:
            # Only the node `gazebo` moves: a bare __ns would override each plugin's namespace.
            ros += ["--remap", f"gazebo:__ns:={prefix}", "--remap", f"/clock:={prefix}/clock"]
        server = ["gzserver", "-s", "libgazebo_ros_init.so", world, *ros]
        return {"gzserver": server} | ({"gzclient": ["gzclient"]} if gui else {})
    simulator, bridge = _find_modern(), _find("lib/ros_gz_bridge/parameter_bridge")
    if not bridge:
        raise missing_package("the bridge between Gazebo and ROS", "ros-gz-bridge")
    configuration = f"config_file:={json.dumps(str(folder / BRIDGE_FILE), ensure_ascii=False)}"
    namespace = ["-r", f"__ns:={prefix}"] if prefix else []
    # Started by one command, the server and the GUI would be out of reach of our signals.
    return {
        "gz": [*simulator, "-r", "-s", world],
        "bridge": [str(bridge), "--ros-args", "-p", configuration, *namespace],
    } | ({"gz_window": [*simulator, "-g"]} if gui else {})


def environment(scenario: Scenario, flavour: str) -> dict[str, str]:
    """Return extra environment variables for Gazebo's programs. Each call may pick a new port."""
    # A user's own world may well need Gazebo's model database; ours never do.
    extra = {} if scenario.gazebo.world else {"GAZEBO_MODEL_DATABASE_URI": ""}
    if not scenario.prefix:
        return extra
    # Classic needs a partition too: its window asks for the scene over the newer transport.
    extra |= dict.fromkeys(_PARTITIONS, _outer_partition() + scenario.prefix)
    if flavour == CLASSIC and os.environ.get("GAZEBO_MASTER_URI", "") in ("", _STOCK_MASTER):
        extra["GAZEBO_MASTER_URI"] = f"http://127.0.0.1:{_free_port()}"
    return extra


def missing_package(what: str, package: str) -> InputError:
    """Return the error for a missing ROS package."""
    distribution = os.environ.get("ROS_DISTRO") or "$ROS_DISTRO"
    return InputError(f"{what} is missing: sudo apt install ros-{distribution}-{package}")


def _outer_partition() -> str:
    """Return the user's partition, or else one that other computers and users do not share."""
    chosen = next(filter(None, map(os.environ.get, _PARTITIONS)), "").rstrip("/")
    return chosen or f"{socket.gethostname()}:{os.getuid()}"


def _free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def _find(name: str, variable: str = "AMENT_PREFIX_PATH") -> Path | None:
    paths = [Path(folder, name) for folder in os.environ.get(variable, "").split(":") if folder]
    return next((path for path in paths if path.is_file()), None)


def _require_classic() -> None:
    if not shutil.which("gzserver"):
        raise missing_package("Gazebo Classic", "gazebo-ros-pkgs")
    # gzserver would run without the drive plugin, and nothing would ever move.
    plugin = "libgazebo_ros_diff_drive.so"
    if not (_find(plugin, "LD_LIBRARY_PATH") or _find(plugin, "GAZEBO_PLUGIN_PATH")):
        raise missing_package("gazebo_ros", "gazebo-ros-pkgs")


def _find_modern() -> list[str]:
    spellings = [["gz", "sim"], ["ign", "gazebo"]]
    # Humble's bridge is built for Fortress, whatever else is installed.
    for command in spellings[::-1] if os.environ.get("ROS_DISTRO") == "humble" else spellings:
        # Classic has a `gz` too, and `ign` can be there without a simulator.
        if shutil.which(command[0]) and _versions(*command):
            return command
    raise missing_package("Gazebo", "ros-gz")


@cache  # each call starts Ruby
def _versions(*simulator: str) -> list[tuple[int, int]]:
    """Return the major and minor number of each installed Gazebo. The command runs the latest."""
    answer = subprocess.run([*simulator, "--versions"], capture_output=True, text=True)
    found = re.findall(r"^(\d+)\.(\d+)", answer.stdout, re.MULTILINE)
    return [(int(major), int(minor)) for major, minor in found]
