"""Recorders, bridges and discovery servers neither hide a fault nor invent one."""

import os
import shutil
import socket
import sys
from pathlib import Path

import pytest
from helpers import FISH_SCHOOL
from probe import Odometry, rclpy
from processes import poll

# isort: split
from geometry_msgs.msg import Twist

pytestmark = pytest.mark.slow


def other_node(probe, name):
    return rclpy.create_node(name, context=probe.node.context)


def test_a_recorder_is_no_base_and_a_bridges_idle_publisher_is_no_second_robot(lab):
    lab = lab("autostart: true")
    recorder, bridge = other_node(lab.probe, "rosbag2_recorder"), other_node(lab.probe, "bridge")
    for name in "ab":
        recorder.create_subscription(Twist, f"/{name}/cmd_vel", lambda _: None, 10)
    bridge.create_publisher(Odometry, "/a/odom", 10)
    lab.probe.node.destroy_subscription(lab.b._subscription)
    lab.launch()
    lab.until_driven(lab.a)
    code, output = lab.say("doctor", ...)
    assert [line for line in output.splitlines() if line.startswith("PROBLEM")] == [
        "PROBLEM b: no base subscribes to /b/cmd_vel (rosbag2_recorder only listens). "
        "Start the base, or change base.cmd_vel_topic"
    ]
    assert (code, lab.statuses["b"]["state"]) == (1, "unready")


def test_the_doctor_finds_nothing_behind_a_discovery_server(start):
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"  # it looks for its server there
    if not (tool := shutil.which("fastdds", path=path)):
        pytest.skip("the fastdds command is missing")
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    start(tool, "discovery", "-i", 0, "-l", "127.0.0.1", "-p", port, PATH=path)
    # Only in other processes, since Fast DDS would keep it for this one's later tests.
    # A TurtleBot4's set-up exports both.
    client = {"ROS_DISCOVERY_SERVER": f"127.0.0.1:{port}", "ROS_SUPER_CLIENT": "False"}
    school = start(*FISH_SCHOOL, "run", "--robots=2", "--set=real_time_factor=2", **client)
    poll(lambda: "t = 10 s" in school.output, "the school to run")
    doctor = start(*FISH_SCHOOL, "doctor", "--robots=2", **client)
    assert doctor.wait(60) == 0
    assert "fish2: no controller" not in doctor.output
