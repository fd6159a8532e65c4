"""The same model and controllers in Gazebo Classic, whose physics is another engine."""

import numpy as np
import pytest
from classic_relay import Relay
from helpers import ROOT
from probe import Statuses, Truth, node_command
from running_world import least_separation

from fish_school.scenario.loading import load_scenario
from fish_school.scenario.profiles import PROFILES


@pytest.fixture
def gazebo(tmp_path, probe):
    relays = []

    def start_gazebo(*scenario):
        relays.append(Relay(tmp_path, probe, load_scenario(scenario[0], scenario[1:])))
        return relays[-1]

    yield start_gazebo
    for relay in relays:
        relay.close()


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


def start_controllers(start, scenario):
    parameters = {"scenario": scenario, "use_sim_time": True, "autostart": True}
    names = ",".join(load_scenario(str(scenario)).names)
    start(*node_command("controller", robot=names, **parameters))


def test_pausing_and_resetting_do_no_harm(gazebo, probe, start):
    scenario = ROOT / "test/four.yaml"
    relay, statuses = gazebo(str(scenario), "real_time_factor=2"), Statuses(probe)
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
    assert least_separation(*np.moveaxis(relay.poses, 2, 0)[:2]) > 2 * 0.124


def test_the_walls_of_a_map_are_solid_where_the_map_has_them(gazebo, probe):
    relay = gazebo("office", "robots=[{x: 4.4, y: 3}]", "real_time_factor=5")
    relay.say("drive", "fish1", 0.1, 0)
    assert after(probe, relay, 10)[:, 0, 0].max() == pytest.approx(5 - 0.124, abs=0.01)
