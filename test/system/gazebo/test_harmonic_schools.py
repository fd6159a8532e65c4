"""Real controllers in Harmonic, as `fish-school run --sim gazebo` starts them."""

import os
import signal

import numpy as np
import pytest
from helpers import FISH_SCHOOL, ROOT
from probe import Statuses, Truth, node_command
from processes import alive, poll
from running_world import control, least_separation, tracks_of

from fish_school import load_run
from fish_school.analysis.measuring.formation import formation_error
from fish_school.ros.common.pose_streams import ReportListener
from fish_school.scenario.loading import load_scenario

BURGER_RADIUS = 0.124
OFFICE = (
    f"world: {{map: {ROOT}/maps/office.yaml}}\nrule: {{name: cohesive}}\ngoal: {{x: 7, y: 2}}\n"
)


@pytest.fixture
def run(start, tmp_path):
    return lambda *words: start(
        *FISH_SCHOOL, "run", "--sim=gazebo", "--out", tmp_path / "run.csv", *words
    )


@pytest.fixture
def ctrl_c(probe, tmp_path):
    """End a run as a terminal does, see that nothing is left of it, and return its recording.

    No two robots may have touched.
    """

    def end(launcher):
        family = launcher.family()
        assert [each for each in family if "gz sim" in " ".join(each.cmdline())]
        os.killpg(launcher.pid, signal.SIGINT)
        assert probe.finish(launcher) == 0
        poll(lambda: not any(map(alive, family)), "every process to end", 5)
        assert "Traceback" not in launcher.output
        assert "[Err]" not in launcher.output
        found = load_run(tmp_path / "run.csv")
        assert least_separation(found.x, found.y) > 2 * BURGER_RADIUS
        return found

    return end


def until_arrived(probe, statuses, count):
    probe.until(
        lambda: [status["state"] for status in statuses.values()] == ["arrived"] * count,
        "the school to arrive",
        timeout=300,
    )


def test_a_school_forms_though_the_world_is_paused_and_reset(run, probe, ctrl_c):
    scenario = str(ROOT / "test/four.yaml")
    launcher, statuses = run(scenario, "--set=real_time_factor=2"), Statuses(probe)
    names = load_scenario(scenario).names
    truth, (track,) = Truth(probe, names), tracks_of(probe, names[:1])
    home = truth.poses.position
    assert not truth.schooled(within_deg=15)
    probe.until(lambda: np.abs(truth.poses.position - home).max() > 0.8, "the robots to leave")
    control("pause: true")
    statuses.until("fish1", "no_clock")
    control("pause: false")
    statuses.until("fish1", "schooling")

    control("reset: {all: true}")
    (back,) = probe.until(lambda: np.flatnonzero(np.diff(track.rows[:, 0]) < 0).tolist(), "reset")
    assert abs(track.position[back + 1] - home[0]) < 0.1
    truth.until_schooled(within_deg=5, timeout=150)
    assert {status["state"] for status in statuses.values()} == {"schooling"}
    ctrl_c(launcher)


def test_a_school_passes_a_door_of_a_map(run, probe, ctrl_c, scenario_file):
    path = scenario_file(
        OFFICE + "real_time_factor: 2\nshare_process: true\n"
        "robots: [{x: 3.6, y: 1}, {x: 3.6, y: 1.8}, {x: 3.6, y: 2.6}, {x: 2.8, y: 1.8}]\n"
    )
    launcher = run(path)
    until_arrived(probe, Statuses(probe), 4)
    found = ctrl_c(launcher)
    assert found.x[-1].min() > 5.1, "all are through the door"
    assert load_scenario(path).world.floor.clearance(found.x + 1j * found.y).min() > BURGER_RADIUS


def test_an_order_turns_a_line_into_a_ring(run, probe, start, ctrl_c, scenario_file):
    path = scenario_file(
        "formation: {shape: line}\nreal_time_factor: 2\nshare_process: true\n"
        "robots: [{x: 0, y: 0}, {x: 0.5, y: 0.8}, {x: 0, y: 1.6}, {x: -0.5, y: 2.4}]\n"
    )
    launcher, line = run(path), load_scenario(path)
    truth = Truth(probe, line.names)

    def error(scenario):
        return formation_error(truth.poses.position, scenario)

    assert error(line) > 0.2
    probe.until(lambda: error(line) < 0.1, "a line", timeout=120)
    assert probe.finish(start(*FISH_SCHOOL, "shape", "ring", path, "--timeout=30")) == 0
    probe.until(lambda: error(line.with_shape("ring")) < 0.1, "a ring", timeout=120)
    ctrl_c(launcher)


def test_the_lidar_corrects_a_wrong_start_pose_and_leads_through_a_door(
    probe, start, scenario_file
):
    common = OFFICE + "base: {pose_source: lidar}\nautostart: true\n"
    true = scenario_file(common + "robots: [{x: 3.8, y: 1.4}]", "true.yaml")
    told = scenario_file(common + "robots: [{x: 3.9, y: 1.5, heading_deg: 4}]", "told.yaml")
    start(*node_command("gazebo", scenario=true, flavour="gazebo", use_sim_time=True))
    (track,), reports = tracks_of(probe, ["fish1"]), ReportListener(probe.node, "", ["fish1"])
    start(*node_command("controller", scenario=told, robot="fish1", use_sim_time=True))
    until_arrived(probe, Statuses(probe), 1)
    track.between(0, track.time + 1)
    report = reports.take()["fish1"]
    assert track.position[-1].real > 5.1
    assert abs(complex(report.x, report.y) - track.position[-1]) < 0.03, "it was told 0.14 m wrong"
    assert load_scenario(true).world.floor.clearance(track.position).min() > BURGER_RADIUS


def test_two_schools_have_a_gazebo_each_which_a_killed_launcher_takes_along(start, probe):
    words = [*FISH_SCHOOL, "run", "--sim=gazebo", "--robots=1", "--rule=cohesive"]
    red, _ = (start(*words, f"--namespace={name}") for name in ("red", "blue"))
    (red_fish,), (blue_fish,) = (tracks_of(probe, ["fish1"], each) for each in ("/red", "/blue"))
    red_statuses, blue_statuses = Statuses(probe, "/red"), Statuses(probe, "/blue")
    for track in (red_fish, blue_fish):
        probe.until(lambda track=track: abs(track.position[-1]) > 0.1, "both to drive")
    assert not probe.node.count_publishers("/clock")

    control("pause: true", "/red")
    red_statuses.until("fish1", "no_clock")
    assert blue_statuses["fish1"]["state"] != "no_clock"

    family = red.family()
    red.kill()
    probe.until(lambda: not any(map(alive, family)), "red's processes to end", 20)
    since = blue_fish.position[-1]
    probe.until(lambda: abs(blue_fish.position[-1] - since) > 0.2, "blue to drive on")
