"""Both Gazebos from end to end, wherever their ROS stacks are installed."""

import os
import signal
from pathlib import Path

import pytest
from helpers import FISH_SCHOOL, ROOT, needs_ros2
from probe import Truth
from processes import alive, poll

from fish_school.common.errors import InputError
from fish_school.gazebo import CLASSIC, MODERN
from fish_school.gazebo.programs import commands
from fish_school.scenario.loading import load_scenario

FIVE = load_scenario("five")


@pytest.fixture(params=[CLASSIC, MODERN])
def flavour(request, domain, monkeypatch):
    try:
        commands(FIVE, request.param, Path(), gui=False)
    except InputError as missing:
        pytest.skip(str(missing))
    monkeypatch.setenv("GAZEBO_MASTER_URI", f"http://127.0.0.1:{11400 + domain}")
    for prefix in ("GAZEBO", "IGN", "GZ"):
        monkeypatch.setenv(f"{prefix}_IP", "127.0.0.1")
        monkeypatch.setenv(f"{prefix}_PARTITION", f"fish_school_{domain}")
    return request.param


@needs_ros2
def test_launch_forms_a_school_and_ctrl_c_leaves_nothing(flavour, start, probe):
    arguments = ["config:=five", f"sim:={flavour}", "gui:=false"]
    launcher = start("ros2", "launch", ROOT / "launch/school.launch.py", *arguments)
    Truth(probe, FIVE.names).until_schooled(within_deg=5, timeout=300)
    family = launcher.family()
    os.killpg(launcher.pid, signal.SIGINT)
    assert launcher.wait(30) == 0
    poll(lambda: not any(map(alive, family)), "every process to end", 5)
    assert "process has died" not in launcher.output


def test_gazebo_does_not_outlive_a_killed_launcher(flavour, start, probe):
    launcher = start(*FISH_SCHOOL, "run", "--robots=1", "--sim", flavour, "--no-gui")
    Truth(probe, ["fish1"]).wait()
    family = launcher.family()
    launcher.kill()
    assert len(family) >= 4
    poll(lambda: not any(map(alive, family)), "every process to end", 15)
