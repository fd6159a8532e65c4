"""What a node says when it cannot start, and that it always ends."""

import subprocess
import sys
from xml.etree import ElementTree

from helpers import ROOT
from probe import node_command

from fish_school.ros.common.lifecycle import RAISE_CYCLONE_LIMIT, start_advice

CYCLONE = "rmw_cyclonedds_cpp"
# As rclpy raised it when Cyclone DDS 0.10.5 had no participant index left.
REFUSED = "error creating node: error not set, at /project/src/rcl/node.c:249"


def test_a_node_that_cyclone_refuses_names_both_remedies():
    advice = start_advice(REFUSED, CYCLONE)
    assert "share_process" in advice
    assert advice.splitlines()[-1] == RAISE_CYCLONE_LIMIT
    assert "scenario:=" not in advice


def test_other_failures_do_not_blame_the_limit():
    assert "scenario:=" in start_advice("failed to initialize rcl: Couldn't parse", CYCLONE)
    advice = start_advice(REFUSED, "rmw_fastrtps_cpp")
    assert "rmw_fastrtps_cpp" in advice
    assert "Cyclone" not in advice


def test_the_advised_line_adds_to_the_users_settings():
    script = f"CYCLONEDDS_URI=mine.xml; {RAISE_CYCLONE_LIMIT}; printenv CYCLONEDDS_URI"
    own, added = subprocess.check_output(["sh", "-c", script], text=True).split(",")
    assert own == "mine.xml"
    limit = ElementTree.fromstring(added).findtext("Domain/Discovery/MaxAutoParticipantIndex")
    assert limit == "119"


def test_the_manual_gives_the_same_line():
    assert RAISE_CYCLONE_LIMIT in (ROOT / "docs/how_to/networks.md").read_text(encoding="utf-8")


def test_a_ros_home_that_cannot_be_written_is_named(start, tmp_path):
    (tmp_path / "file").touch()
    home = {"ROS_HOME": str(tmp_path / "file" / "ros"), "ROS_LOG_DIR": ""}
    node = start(*node_command("controller", robot="fish1"), **home)
    assert node.wait(60) == 2
    assert "Set ROS_HOME" in node.output
    assert "scenario:=" not in node.output


def end_node(start, teardown):
    script = f"""
import ctypes, time
from fish_school.ros.common import lifecycle
lifecycle._TEARDOWN_TIMEOUT = 2
with lifecycle.ros_node("ending") as node:
    {teardown}
time.sleep(2.5)
"""
    child = start(sys.executable, "-c", script)
    return child.wait(20), child.output


def test_a_process_ends_though_its_middleware_hangs_in_teardown(start):
    # PyDLL keeps the GIL, as rclpy does while Fast DDS spins.
    code, output = end_node(start, "node.destroy_node = ctypes.PyDLL(None).pause")
    assert code == 1
    assert "Timeout" in output
    assert "in ros_node" in output


def test_a_process_outlives_a_clean_teardown(start):
    code, output = end_node(start, "pass")
    assert code == 0
    assert "Timeout" not in output


FIRST_LOG = """
import time
from fish_school.ros.common.lifecycle import run_node

class Program:
    finished = False

    def __init__(self, node):
        import scipy.ndimage, scipy.spatial  # as a controller with a map does
        self.logger = node.get_logger()
        node.executor.call_every(0.01, self.log)

    def log(self):
        began = time.thread_time()
        self.logger.info("arrived")
        print("took", time.thread_time() - began)
        self.finished = True

    def close(self, reason):
        pass

run_node("logger", Program)
"""


def test_the_first_line_of_the_log_does_not_hold_up_a_control_step(start, scenario_file):
    node = start(sys.executable, scenario_file(FIRST_LOG, "program.py"))
    assert node.wait(60) == 0
    assert float(node.output.split("took ")[1].split()[0]) < 0.015
