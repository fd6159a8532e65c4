"""The monitor and the recorder."""

import json
import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest
import yaml
from helpers import FISH_SCHOOL, ROOT, cli, cli_json
from probe import Statuses, node_command, odometry
from processes import poll

# isort: split
from geometry_msgs.msg import PoseStamped, Twist
from std_msgs.msg import Float64
from visualization_msgs.msg import MarkerArray

FOUR = ROOT / "test/four.yaml"


def test_a_bag_has_the_measures_of_the_simulators_own_record(domain, tmp_path):
    pytest.importorskip("rosbags")
    bag = tmp_path / "bag"
    result = cli("run", FOUR, "--rule=cohesive", "--duration=30", "--record", bag, "--json")
    assert result.returncode == 0, result.stderr
    own = json.loads(result.stdout)
    for found in (cli_json("analyze", bag), cli_json("analyze", bag, "--believed")):
        # The recorder misses the first moments, while it is being discovered.
        assert 15 < found["duration"] <= 30
        assert found["min_separation"] >= own["min_separation"] - 0.01
        for key, within in [
            ("polarisation_deg", 2),
            ("nnd", 0.01),
            ("expanse", 0.01),
            ("groups", 0),
        ]:
            assert found[key] == pytest.approx(own[key], abs=within)
    assert "not empty" in cli("run", FOUR, "--record", bag).stderr


def test_a_killed_recorder_leaves_a_readable_bag(start, probe, tmp_path):
    pytest.importorskip("rosbags")
    start(*node_command("simulator", scenario=FOUR))
    recorder, metadata = (
        start(*node_command("recorder", scenario=FOUR, folder=tmp_path / "bag")),
        tmp_path / "bag/metadata.yaml",
    )

    def recorded():
        found = metadata.exists() and yaml.safe_load(metadata.read_text())
        return found and found["rosbag2_bagfile_information"]["message_count"] > 1000

    probe.until(recorded, "messages")
    recorder.kill()
    assert cli_json("analyze", tmp_path / "bag")["nnd"] == pytest.approx(0.803, abs=0.005)


def test_the_monitor_shows_the_school_and_why_a_robot_is_held(start, probe, scenario_file):
    scenario = scenario_file(
        "autostart: true\nworld: {arena: [-2, -2, 4, 3], obstacles: [{x: 3, y: 2}]}\n"
        "robots: [{name: a, x: 0, y: 0}, {name: b, x: 0, y: 0.9}]\n"
    )
    for name in "ab":
        probe.repeat(f"/{name}/odom", odometry())
    probe.listen(Twist, "/a/cmd_vel")
    probe.repeat("/goal_pose", PoseStamped(pose=odometry(2, 1).pose.pose), period=0.5)
    arrays, spacing = (
        probe.listen(MarkerArray, "/fish_school/markers"),
        probe.listen(Float64, "/fish_school/nnd"),
    )
    start(*FISH_SCHOOL, "run", scenario, "--sim=none")
    Statuses(probe).until("a", "schooling")

    def shown():
        found = {(each.ns, each.id): each for each in arrays[-1].markers} if arrays else {}
        held = found.get(("held", 1))
        return (
            {("neighbours", 0), ("goal", 0)} <= found.keys()
            and held
            and "cmd_vel" in held.text
            and found
        )

    markers = probe.until(shown, "the markers")
    assert markers["robots", 1].pose.position.y == pytest.approx(0.9)
    assert markers["neighbours", 0].points[1].y == pytest.approx(0.45)
    assert [markers["zones", ring].points[0].x for ring in range(3)] == pytest.approx(
        [0.635, 1.016, 1.651]
    )
    assert (markers["goal", 0].pose.position.x, markers["arena", 0].points[2].x) == (2, 4)
    assert ("obstacles", 0) in markers
    assert probe.until(lambda: spacing, "a measure")[-1].data == pytest.approx(0.9)


def test_run_shows_a_status_line_on_a_terminal(domain):
    terminal, screen = pty.openpty()
    os.set_blocking(terminal, False)
    seen = bytearray()

    def shown():
        with suppress(BlockingIOError):
            seen.extend(os.read(terminal, 4096))
        return re.search(rb"\r\x1b\[K1 group\(s\), polarisation [^\r]* \| 2 schooling", seen)

    with subprocess.Popen([*FISH_SCHOOL, "run", "--robots=2"], stderr=screen, stdout=screen) as run:
        try:
            poll(shown, "the status line")
        finally:
            run.terminate()


def test_the_rviz_configuration_uses_our_topics():
    manager = yaml.safe_load((ROOT / "config/school.rviz").read_text())["Visualization Manager"]
    topics = [
        each["Topic"]["Value"] for each in manager["Displays"] + manager["Tools"] if "Topic" in each
    ]
    assert topics == ["/fish_school/markers", "/goal_pose"]
    assert "rviz2" in cli("run", "--rviz", env=os.environ | {"PATH": ""}).stderr
