"""Pose sources and simulated faults, over DDS."""

import math

import numpy as np
import pytest
from helpers import FISH_SCHOOL
from probe import Odometry, Truth, node_command, odometry, pose_of

# isort: split
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.serialization import serialize_message
from std_srvs.srv import Empty

from fish_school import load_run
from fish_school.cdr import read_pose
from fish_school.ros.trackers import LATCHED, track
from fish_school.scenario.bases import Base
from fish_school.scenario.model import Robot


def test_amcl_corrects_the_odometry_of_its_own_moment_and_may_then_be_silent(probe):
    amcl = PoseWithCovarianceStamped(pose=odometry(10, 20, math.pi / 2).pose)
    amcl.header.stamp.sec = 5
    publisher = probe.node.create_publisher(type(amcl), "/a/amcl_pose", LATCHED)
    tracker = track(probe.node, Robot(name="a", x=0, y=0, base=Base(pose_source="amcl")))
    wheels = odometry(1, 0)
    wheels.header.stamp.sec = 5
    probe.repeat("/a/odom", wheels)
    heard = probe.listen(Odometry, "/a/odom")
    for x, second in [(1.0, 5), (1.5, 6)]:
        wheels.pose.pose.position.x, wheels.header.stamp.sec = x, second
        probe.more(heard, 3)
        assert tracker.take() is None
    publisher.publish(amcl)
    for _ in range(3):
        fix = probe.until(tracker.take, "a pose")
        assert (fix.position, fix.heading) == pytest.approx((10 + 20.5j, math.pi / 2))


def test_amcl_is_asked_to_look_again_if_its_pose_is_older_than_any_odometry(probe):
    old = PoseWithCovarianceStamped(pose=odometry(1.0, 0).pose)
    fresh = PoseWithCovarianceStamped(pose=odometry(1.24, 0).pose)
    wheels = odometry(7, 0)
    wheels.header.stamp.sec = fresh.header.stamp.sec = 60
    publisher = probe.node.create_publisher(type(old), "/a/amcl_pose", LATCHED)
    publisher.publish(old)
    probe.node.create_service(
        Empty, "/a/request_nomotion_update", lambda _, done: publisher.publish(fresh) or done
    )
    probe.repeat("/a/odom", wheels)
    tracker = track(probe.node, Robot(name="a", x=0, y=0, base=Base(pose_source="amcl")))
    assert probe.until(tracker.take, "a pose").position == pytest.approx(1.0)
    probe.until(lambda: (fix := tracker.take()) and abs(fix.position - 1.24) < 1e-9, "the update")


def test_a_mixed_school_forms_over_a_faulty_link(start, probe, scenario_file):
    scenario = scenario_file("""
real_time_factor: 2
link: {delay: 0.1, loss: 0.2, position_noise: 0.005}
rule: {name: cohesive}
robots:
  - {name: a, x: 5, y: 3, heading_deg: 60, base: {pose_source: mocap, wheel_slip: 0.01}}
  - {name: b, x: 6, y: 3, heading_deg: 90, base: {pose_source: amcl, profile: turtlebot4}}
  - {name: c, x: 5.5, y: 4, heading_deg: 120, base: {odometry_frame: world, stamped: true}}
""")
    start(*FISH_SCHOOL, "run", scenario)
    Truth(probe, "abc").until_schooled(within_deg=3)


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


def test_a_lidar_keeps_a_node_off_an_unlisted_obstacle(start, probe, scenario_file, tmp_path):
    scenario = scenario_file("""
real_time_factor: 2
base: {profile: turtlebot4, scan_topic: scan}
rule: {name: cohesive}
robots: [{x: 0, y: 0}]
world: {obstacles: [{x: 0.8, y: 0, radius: 0.2, listed: false}]}
""")
    truth, recording = Truth(probe, ["fish1"]), tmp_path / "run.csv"
    launcher = start(*FISH_SCHOOL, "run", scenario, "--out", recording)
    # Judged on the simulator's record, because the encounter may be over before the probe listens.
    probe.until(lambda: abs(truth.poses.position[0]) > 1, "fish1 to have got past, or turned back")
    launcher.terminate()
    assert probe.finish(launcher) == 0
    run = load_run(recording, scenario)
    assert 0 < np.hypot(run.x[:, 0] - 0.8, run.y[:, 0]).min() - 0.375 < 0.2


@pytest.mark.parametrize("frame", ["", "o", "odom", "fish/odom"])
@pytest.mark.parametrize("child", ["", "abc", "base", "fish12/base_footprint"])
def test_raw_odometry_reads_as_the_message_does(frame, child):
    message = odometry(1.5, -2.5, 3.0)
    message.header.frame_id, message.child_frame_id = frame, child
    message.header.stamp.sec, message.header.stamp.nanosec = 7, 250_000_000
    assert read_pose(serialize_message(message)) == pytest.approx((1.5 - 2.5j, 3.0, 7.25))
