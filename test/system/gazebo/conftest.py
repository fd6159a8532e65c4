"""Real Gazebo from conda-forge, for `make test-gazebo`. Nothing here skips."""

import os
import shlex
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def write_script(path, *command):
    path.parent.mkdir(parents=True)
    path.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
    path.chmod(0o755)


@pytest.fixture(autouse=True)
def harmonic(tmp_path, monkeypatch):
    """Put `gz` on the PATH, and our test relay where the Gazebo node looks for its bridge."""
    prefix = tmp_path / "harmonic"
    write_script(prefix / "bin/gz", HERE / "in_conda", "gz")
    write_script(prefix / "lib/ros_gz_bridge/parameter_bridge", sys.executable, HERE / "relay.py")
    monkeypatch.setenv("PATH", str(prefix / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(prefix), prepend=os.pathsep)
    monkeypatch.setenv("GAZEBO_PREFIX", os.environ["HARMONIC"])
    monkeypatch.setenv("HOME", str(tmp_path))  # for Gazebo's logs and its window's settings
    for name in ("GZ", "IGN", "GAZEBO"):
        monkeypatch.setenv(f"{name}_IP", "127.0.0.1")
        monkeypatch.setenv(f"{name}_PARTITION", f"test_{os.getpid()}_{tmp_path.name}")
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
