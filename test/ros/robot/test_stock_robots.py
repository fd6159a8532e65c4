"""Robots that are used as they come: their controllers find out what their bases offer."""

import re
import shlex

import numpy as np
import pytest
from floors import save_map, solid_distance
from helpers import FISH_SCHOOL
from lab import Base, Lidar
from manual import follow
from probe import Statuses

# isort: split
from geometry_msgs.msg import Twist, TwistStamped
from sensor_msgs.msg import LaserScan

pytestmark = pytest.mark.slow


def room():
    """4.5 x 2.5 m, with a cupboard in one corner."""
    cells = np.full((50, 90), 100)
    cells[1:-1, 1:-1] = 0
    cells[38:, :10] = 100
    return cells


def test_the_tutorials_two_turtlebots_reach_their_goals(start, probe, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_map(tmp_path, room()).rename(tmp_path / "my_lab.yaml")
    sim, *runs, zero, check, go, goto, stop = (
        [*FISH_SCHOOL, *shlex.split(line, comments=True)[1:]]
        for line in follow("docs/tutorials/turtlebots.md", tmp_path)
        if line.startswith("fish-school")
    )
    assert probe.finish(start(*sim), timeout=120) == 0
    tb1, tb2 = Base(probe, "tb1", takes=Twist), Base(probe, "tb2", y=1.0, takes=TwistStamped)
    tb1.veer, tb2.veer = 0.06, -0.06  # wheels that are 1% apart
    Lidar(probe, "tb1", tb1, room(), [tb2])
    Lidar(probe, "tb2", tb2, room(), [tb1])
    statuses, track = Statuses(probe), []
    probe.node.create_timer(0.1, lambda: track.append([tb1.position, tb2.position]))
    robots = [start(*run) for run in runs]
    for name in ("tb1", "tb2"):
        statuses.until(name, "stopped")

    assert probe.finish(start(*zero)) == 0
    doctor = start(*check)
    assert probe.finish(doctor) == 0
    for robot, found in zip(robots, ["Twist; /tb1", "TwistStamped; /tb2"], strict=True):
        choices = f"commands are {found}/scan feeds the guard, and localises it"
        assert choices in doctor.output
        assert choices in robot.output
    assert probe.finish(start(*go)) == 0
    for name in ("tb1", "tb2"):
        assert statuses.until(name, "arrived")["pose_source"] == "lidar"
    assert abs(np.mean(track[-1]) - (2 + 1j)) < 0.6
    assert probe.finish(start(*goto), timeout=120) == 0
    assert abs(np.mean(track[-1]) - (0.5 + 0.5j)) < 0.6
    assert probe.finish(start(*stop)) == 0

    track = np.array(track)
    assert np.abs(np.diff(track)).min() > 0.25
    assert solid_distance(room(), track).min() > 0.124


def test_a_lidar_guards_without_a_map_and_a_base_without_one_runs_and_says_how_far(lab, probe):
    lab, cells = lab("autostart: true\nrule: {name: cohesive}"), room()
    cells[:20, 36:38] = 100  # a box 0.8 m ahead of a, of which the scenario knows nothing
    lidar = Lidar(probe, "a", lab.a, cells)
    probe.node.create_publisher(LaserScan, "/b/scan", 1)  # idle, as a bridge's is
    school, track = lab.launch(), []
    probe.node.create_timer(0.1, lambda: track.append(lab.a.position))
    lab.until_driven(lab.a, 1.2)
    assert solid_distance(cells, np.array(track)).min() > 0.124
    assert "a: commands are Twist; /a/scan feeds the guard; on odometry alone" in school.output
    assert re.search(r"b: .* no lidar on /b/scan; .* stops after about 9 m", school.output)
    assert lab.b.driven > 0.3

    probe.node.destroy_timer(lidar.timer)
    lab.statuses.until("a", "scan_stale")
    lab.assert_still(lab.a)


@pytest.mark.alone
def test_a_robot_does_not_drive_blind_while_its_lidar_is_being_discovered(lab, probe):
    lab = lab("autostart: true")
    controller = lab.spawn("run", ..., "--robot=a")
    probe.until(lambda: lab.a.commands, "the controller to find the base")
    lab.wait(3)  # from one announcement of the driver's process to the next
    assert all(command == Twist() for command in lab.a.commands)
    Lidar(probe, "a", lab.a, room())
    lab.until_driven(lab.a)
    assert "/a/scan feeds the guard" in controller.output
    assert "no lidar" not in controller.output


def test_a_robot_on_bare_odometry_stops_and_names_the_remedy(lab):
    lab = lab("autostart: true\nrule: {name: cohesive}\nguard: {max_uncertainty: 0.05}")
    lab.launch()
    reason = lab.statuses.until("a", "pose_uncertain")["reason"]
    assert "fish-school zero" in reason
    lab.assert_still(lab.a)
    assert 0.2 < lab.a.driven < 0.7
