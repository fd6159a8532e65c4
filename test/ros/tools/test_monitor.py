import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest
import yaml
from helpers import FISH_SCHOOL, ROOT, cli
from probe import Statuses, odometry
from processes import poll

# isort: split
from geometry_msgs.msg import PoseStamped, Twist
from std_msgs.msg import Float64
from visualization_msgs.msg import MarkerArray


@pytest.mark.slow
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
    assert markers["held", 1].scale.x > 0, "or RViz makes each space 0.6 m wide"
    assert probe.until(lambda: spacing, "a measure")[-1].data == pytest.approx(0.9)


@pytest.mark.slow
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
    assert topics == ["/fish_school/map", "/fish_school/markers", "/goal_pose"]
    assert "rviz2" in cli("run", "--rviz", env=os.environ | {"PATH": ""}).stderr
