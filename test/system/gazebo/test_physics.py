import subprocess

import numpy as np
import pytest
from helpers import FISH_SCHOOL, ROOT
from probe import Statuses, Truth, node_command

from fish_school.analysis.measuring.formation import formation_error
from fish_school.analysis.measuring.measures import nearest_distances
from fish_school.gazebo import CLASSIC, MODERN
from fish_school.gazebo.world import write_files
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.profiles import PROFILES

FIVE = ROOT / "config/five.yaml"


def after(probe, relay, seconds):
    """The poses of the next simulated seconds, shaped (times, robots, 3)."""
    first = len(relay.poses)
    last = first + round(seconds / 0.05)
    probe.until(lambda: len(relay.poses) > last, f"{seconds} s of simulation")
    return np.array(relay.poses[first : last + 1])


@pytest.mark.parametrize("profile", [name for name in PROFILES if name != "turtlebot4"])
def test_the_model_follows_its_commands_and_does_not_creep(gazebo, probe, profile):
    relay = gazebo("school", "robots=1", f"base.profile={profile}", "real_time_factor=5")
    for speed, turn_rate in [(0.2, 0), (0, 1.0), (0.127, -0.4)]:
        relay.say("drive", "fish1", speed, turn_rate)
        after(probe, relay, 3)
        x, y, yaw = after(probe, relay, 4)[:, 0].T
        forward = (np.diff(x + 1j * y) * np.exp(-1j * yaw[1:])).real.sum() / 4
        assert forward == pytest.approx(speed, rel=0.03, abs=0.002)
        assert np.diff(np.unwrap(yaw)).sum() / 4 == pytest.approx(turn_rate, rel=0.03, abs=0.002)
    relay.say("drive", "fish1", 0, 0)
    after(probe, relay, 3)
    assert np.ptp(after(probe, relay, 30), axis=0).max() < 0.001


def start_controllers(start, scenario, rule="bhooshan"):
    for name in load_scenario(str(scenario)).names:
        parameters = {
            "scenario": scenario,
            "use_sim_time": True,
            "autostart": True,
            "rule.name": rule,
        }
        start(*node_command("controller", f"__ns:=/{name}", **parameters))


def min_separation_of(relay):
    return min(nearest_distances(pose[:, 0] + 1j * pose[:, 1]).min() for pose in relay.poses)


def test_five_robots_form_one_group_without_contact(gazebo, probe, start):
    relay, truth = gazebo(str(FIVE)), Truth(probe, load_scenario("five").names)
    assert not truth.schooled(within_deg=15)
    start_controllers(start, FIVE, "cohesive")  # bhooshan fails to settle in a few runs of 100
    truth.until_schooled(within_deg=5, timeout=200)
    assert min_separation_of(relay) > 2 * 0.124


def test_pausing_and_resetting_do_no_harm(gazebo, probe, start):
    scenario = ROOT / "test/four.yaml"
    relay, statuses = gazebo(str(scenario), "real_time_factor=1"), Statuses(probe)
    truth, home = Truth(probe, load_scenario(str(scenario)).names), relay.poses[0]
    start_controllers(start, scenario)
    probe.until(lambda: np.abs(relay.poses[-1] - home)[:, :2].max() > 0.8, "the robots to leave")
    relay.say("pause")
    statuses.until("fish1", "no_clock")
    relay.say("resume")
    statuses.until("fish1", "schooling")

    before = relay.times[-1]
    relay.say("reset")
    probe.until(lambda: relay.times[-1] < before, "time to go back")
    assert np.abs(relay.poses[-1] - home)[:, :2].max() < 0.3
    after(probe, relay, 1)
    truth.until_schooled(within_deg=5, timeout=150)
    assert min_separation_of(relay) > 2 * 0.124


def test_a_school_passes_a_door_of_a_world_made_from_a_map(gazebo, probe, start, scenario_file):
    path = scenario_file(
        f"world: {{map: {ROOT}/maps/office.yaml}}\ngoal: {{x: 7, y: 2}}\nreal_time_factor: 2\n"
        "robots: [{x: 3.6, y: 1}, {x: 3.6, y: 1.8}, {x: 3.6, y: 2.6}, {x: 2.8, y: 1.8}]\n"
    )
    relay, statuses, scenario = gazebo(path), Statuses(probe), load_scenario(path)
    start_controllers(start, path, "cohesive")
    probe.until(
        lambda: [status["state"] for status in statuses.values()] == ["arrived"] * 4,
        "the school to arrive",
        timeout=300,
    )
    position = np.array(relay.poses)[..., :2] @ [1, 1j]
    assert position[-1].real.min() > 5.1, "all are through the door"
    assert scenario.world.floor.clearance(position).min() > 0.124
    assert min_separation_of(relay) > 2 * 0.124


def test_an_order_turns_a_line_into_a_ring(gazebo, probe, start, scenario_file):
    path = scenario_file(
        "formation: {shape: line}\nreal_time_factor: 1\n"
        "robots: [{x: 0, y: 0}, {x: 0.5, y: 0.8}, {x: 0, y: 1.6}, {x: -0.5, y: 2.4}]\n"
    )
    relay, line = gazebo(path), load_scenario(path)

    def error(scenario):
        return formation_error(np.array(relay.poses[-1])[:, :2] @ [1, 1j], scenario)

    assert error(line) > 0.2
    start_controllers(start, path)
    probe.until(lambda: error(line) < 0.1, "a line", timeout=120)
    assert probe.finish(start(*FISH_SCHOOL, "shape", "ring", path, "--timeout=30")) == 0
    probe.until(lambda: error(line.with_shape("ring")) < 0.1, "a ring", timeout=120)
    assert min_separation_of(relay) > 2 * 0.124


def test_the_walls_of_a_map_are_solid_where_the_map_has_them(gazebo, probe):
    relay = gazebo("office", "robots=[{x: 4.4, y: 3}]", "real_time_factor=5")
    relay.say("drive", "fish1", 0.1, 0)
    assert after(probe, relay, 10)[:, 0, 0].max() == pytest.approx(5 - 0.124, abs=0.01)


def sdf_check(path):
    result = subprocess.run(["ign", "sdf", "-k", path], capture_output=True, text=True)
    assert "Warning" not in result.stderr
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


@pytest.mark.parametrize("path", sorted(ROOT.glob("worlds/*.sdf")), ids=lambda path: path.stem)
def test_shipped_worlds_are_valid(path):
    assert sdf_check(path) == "Valid."


@pytest.mark.parametrize("flavour", [CLASSIC, MODERN])
@pytest.mark.parametrize("name", ["school", "paper3", "five", "lab", "obstacles", "office"])
def test_generated_worlds_are_valid(tmp_path, name, flavour):
    scenario = load_scenario(name, ["base={scan_topic: scan, odometry_frame: world}"])
    assert sdf_check(write_files(scenario, flavour, tmp_path)[0]) == "Valid."
