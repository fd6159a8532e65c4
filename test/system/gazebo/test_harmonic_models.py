"""The generated robots and worlds in Harmonic, under our Gazebo node, with no controllers."""

import cmath
import math

import numpy as np
import pytest
from helpers import ROOT
from probe import node_command
from running_world import Track, tracks_of

# isort: split
from sensor_msgs.msg import LaserScan

from fish_school.ros.common.transforms import TransformListener, in_plane
from fish_school.ros.common.twists import command_class, twist_of, write_twist
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.profiles import PROFILES
from fish_school.scenario.starts import place_robots


@pytest.fixture
def gazebo(start, scenario_file):
    def run(text):
        path = scenario_file(text)
        own = {"scenario": path, "flavour": "gazebo", "use_sim_time": True}
        start(*node_command("gazebo", **own))
        return place_robots(load_scenario(path))

    return run


def twist_for(probe, robot):
    """A command that is published again and again, for the test to change."""
    message = command_class(robot.base.expects_stamped)()
    probe.repeat(robot.topic(robot.base.cmd_vel_topic), message)
    return twist_of(message)


def test_each_profile_follows_its_commands_knows_how_far_it_went_and_does_not_creep(gazebo, probe):
    starts = [f"{{x: 0, y: {6 * n}, base: {{profile: {name}}}}}" for n, name in enumerate(PROFILES)]
    robots = gazebo(f"real_time_factor: 4\nrobots: [{', '.join(starts)}]")
    twists = [twist_for(probe, robot) for robot in robots]
    truths = tracks_of(probe, [robot.name for robot in robots])
    wheels = [Track(probe, robot.topic(robot.base.odom_topic)) for robot in robots]

    def drive(speed, turn_rate):
        """Return the time by which every robot has had 3 s to settle."""
        before = [truth.rows[-1, 1:] for truth in truths]
        for twist in twists:
            write_twist(twist, speed, turn_rate)
        for truth, start in zip(truths, before, strict=True):
            probe.until(lambda t=truth, s=start: np.abs(t.rows[-1, 1:] - s).max() > 0.01, "motion")
        return truths[0].time + 3

    for speed, turn_rate in [(0.2, 0), (0, 1.0), (0.127, -0.4)]:
        since = drive(speed, turn_rate)
        for profile, truth in zip(PROFILES, truths, strict=True):
            time, x, y, yaw = truth.between(since, since + 4).T
            forward = (np.diff(x + 1j * y) * np.exp(-1j * yaw[1:])).real.sum()
            rates = np.array([forward, np.diff(np.unwrap(yaw)).sum()]) / np.ptp(time)
            assert rates == pytest.approx([speed, turn_rate], rel=0.03, abs=0.002), profile
    for twist in twists:
        write_twist(twist, 0, 0)
    since = truths[0].time + 5
    for profile, robot, truth, odometry in zip(PROFILES, robots, truths, wheels, strict=True):
        assert np.ptp(truth.between(since, since + 30)[:, 1:], axis=0).max() < 0.001, profile
        driven = np.abs(np.diff(truth.position)).sum()
        error = odometry.position[-1] + complex(robot.x, robot.y) - truth.position[-1]
        assert abs(error) < 0.03 * driven, profile


def test_a_maps_walls_and_furniture_are_solid_where_the_map_has_them(gazebo, probe):
    robots = gazebo(
        f"world: {{map: {ROOT}/maps/office.yaml}}\nreal_time_factor: 4\n"
        "robots: [{x: 4.4, y: 3}, {x: 1.1, y: 6.6}]"
    )
    for robot in robots:
        write_twist(twist_for(probe, robot), 0.1, 0)
    for track, face in zip(tracks_of(probe, ["fish1", "fish2"]), (5, 1.7), strict=True):
        probe.until(lambda track=track, face=face: track.position[-1].real > face - 0.2, "motion")
        furthest = track.between(0, track.time + 5)[:, 1].max()
        assert furthest == pytest.approx(face - 0.124, abs=0.01)


OWN_WORLD = """<sdf version="1.7"><world name="own">
  <model name="floor"><static>true</static><link name="link"><collision name="floor">
    <geometry><plane><normal>0 0 1</normal><size>20 20</size></plane></geometry>
  </collision></link></model>
  <include><uri>crate</uri><pose>3.5 1 0.25 0 0 0</pose></include>
</world></sdf>"""
CRATE = """<sdf version="1.7"><model name="crate"><static>true</static><link name="link">
  <collision name="solid"><geometry>{0}</geometry></collision>
  <visual name="solid"><geometry>{0}</geometry></visual>
</link></model></sdf>"""


@pytest.fixture
def own_world(tmp_path):
    (tmp_path / "crate").mkdir()
    (tmp_path / "crate/model.sdf").write_text(CRATE.format("<box><size>1 4 0.5</size></box>"))
    (tmp_path / "crate/model.config").write_text(
        "<model><name>crate</name><sdf version='1.7'>model.sdf</sdf></model>"
    )
    (tmp_path / "own.sdf").write_text(OWN_WORLD)
    return tmp_path / "own.sdf"


def test_tf_puts_a_scan_on_the_furniture_of_a_users_own_world(gazebo, probe, own_world):
    """A TurtleBot4's lidar is both turned and off the axle."""
    (robot,) = gazebo(
        f"gazebo: {{world: {own_world}}}\n"
        "base: {profile: turtlebot4, scan_topic: scan}\nrobots: [{x: 1, y: 1, heading_deg: 30}]"
    )
    scans, tf = probe.listen(LaserScan, "/fish1/scan"), TransformListener(probe.node, "")
    (truth,), twist = tracks_of(probe, ["fish1"]), twist_for(probe, robot)
    write_twist(twist, 0.2, -0.3)
    probe.until(lambda: abs(truth.position[-1] - (1 + 1j)) > 0.4, "the robot to drive")
    write_twist(twist, 0, 0)
    truth.between(0, truth.time + 2)

    scan = probe.more(scans, 2)[-1]
    tf.listen()
    base = in_plane(tf.lookup(("map",), "fish1/base_footprint").matrix)
    assert base == pytest.approx((truth.position[-1], truth.rows[-1, 3]), abs=0.005)
    origin, yaw = in_plane(tf.lookup(("map",), scan.header.frame_id).matrix)
    hits = [
        origin + cmath.rect(length, yaw + scan.angle_min + beam * scan.angle_increment)
        for beam, length in enumerate(scan.ranges)
        if math.isfinite(length)
    ]
    assert len(hits) > 80
    assert np.abs(np.real(hits) - 3).max() < 0.05, "the crate's near face"
