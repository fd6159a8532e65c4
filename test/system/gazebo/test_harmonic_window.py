"""Harmonic's window, on a virtual screen."""

import json
import subprocess

from helpers import FISH_SCHOOL
from running_world import tracks_of


def camera_position():
    echo = ["gz", "topic", "--echo", "-n", "1", "--json-output", "-t", "/gui/camera/pose"]
    answer = subprocess.run(echo, capture_output=True, timeout=120, check=True)
    at = json.loads(answer.stdout.splitlines()[0])["position"]
    return complex(at.get("x", 0), at.get("y", 0))


def test_the_camera_follows_a_robot_over_an_open_floor(start, probe):
    screen = start("Xvfb", "-displayfd", "1", "-screen", "0", "320x240x24", "-nolisten", "tcp")
    number = probe.until(lambda: [*filter(str.isdigit, screen.output.splitlines())], "a screen")[0]
    robot = ["--set=robots=[{x: 0, y: 0}]", "--rule=cohesive"]
    launcher = start(*FISH_SCHOOL, "run", "--sim=gazebo", *robot, DISPLAY=f":{number}")
    (track,) = tracks_of(probe, ["fish1"])
    probe.until(lambda: track.position[-1].real > 0.5, "the robot to drive", 120)
    probe.until(lambda: camera_position().real > -2.3, "the camera to leave x = -2.57", 120)
    assert "[Err]" not in launcher.output
