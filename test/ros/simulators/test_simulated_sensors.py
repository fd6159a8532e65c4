"""Simulated pose sources, lidars and faults, over DDS."""

import numpy as np
import pytest
from helpers import FISH_SCHOOL
from probe import Odometry, Truth, node_command, pose_of

# isort: split

from fish_school import load_run


@pytest.mark.slow
def test_a_mixed_school_forms_over_a_faulty_link(start, probe, scenario_file):
    scenario = scenario_file("""
real_time_factor: 2
link: {delay: 0.1, loss: 0.2, position_noise: 0.005}
robots:
  - {name: a, x: 5, y: 3, heading_deg: 60, base: {pose_source: mocap, wheel_slip: 0.01}}
  - {name: b, x: 6, y: 3, heading_deg: 90, base: {pose_source: amcl, profile: turtlebot4}}
  - {name: c, x: 5.5, y: 4, heading_deg: 120, base: {odometry_frame: world, stamped: true}}
""")
    start(*FISH_SCHOOL, "run", scenario)
    Truth(probe, "abc").until_schooled(within_deg=3)


@pytest.mark.slow
def test_the_simulator_degrades_odometry_but_not_the_onboard_copy(start, probe, scenario_file):
    scenario = scenario_file(
        "robots: 1\nlink: {delay: 1, loss: 0.5, position_noise: 0.02,"
        " outages: [{start: 0, duration: 2}]}"
    )
    heard, onboard = (
        probe.listen(Odometry, t, 100) for t in ("/fish1/odom", "/fish1/odom/onboard")
    )
    start(*node_command("simulator", scenario=scenario))
    probe.until(lambda: len(heard) >= 60 and onboard, "odometry")

    def seconds(time):
        return time.sec + time.nanosec / 1e9

    sent = [seconds(message.header.stamp) for message in heard]
    assert sent[0] >= 1
    assert np.mean(np.diff(sent)) == pytest.approx(0.1, abs=0.04)
    assert np.std([pose_of(message)[0].real for message in heard]) == pytest.approx(0.02, rel=0.4)
    assert {pose_of(message)[0] for message in onboard} == {0}


@pytest.mark.slow
def test_a_lidar_keeps_a_node_off_an_unlisted_obstacle(start, probe, scenario_file, tmp_path):
    scenario = scenario_file("""
real_time_factor: 2
base: {profile: turtlebot4, scan_topic: scan}
rule: {name: cohesive}  # alone, Bhooshan's fish wanders at random, and may never meet it
robots: [{x: 0, y: 0}]
world: {obstacles: [{x: 0.8, y: 0, radius: 0.2, listed: false}]}
""")
    truth, recording = Truth(probe, ["fish1"]), tmp_path / "run.csv"
    launcher = start(*FISH_SCHOOL, "run", scenario, "--out", recording)
    # Judged on the simulator's record, because the probe may miss the closest moment.
    probe.until(lambda: abs(truth.poses.position[0]) > 1, "fish1 to have got past, or turned back")
    launcher.terminate()
    assert probe.finish(launcher) == 0
    run = load_run(recording, scenario)
    assert 0 < np.hypot(run.x[:, 0] - 0.8, run.y[:, 0]).min() - 0.375 < 0.2
