"""One sick graph, in which each robot has a fault of its own, and one healthy one."""

import os
import time

import pytest
from helpers import FISH_SCHOOL
from probe import Probe, Statuses, node_command, odometry
from processes import Child, free_domain

# isort: split
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist, TwistStamped
from rclpy.qos import DurabilityPolicy, QoSProfile

from fish_school.ros.tools.network_load import load_note
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.starts import place_robots

SICK = """
robots:
  - {name: well, x: 0, y: 0}
  - {name: absent, x: 1, y: 0}
  - {name: stamped, x: 2, y: 0, base: {stamped: false}}
  - {name: latched, x: 3, y: 0}
  - {name: slow, x: 4, y: 0}
  - {name: skewed, x: 5, y: 0}
  - {name: dreamer, x: 6, y: 0}
  - {name: worldly, x: 7, y: 0, base: {odometry_frame: world}}
  - {name: deaf, x: 8, y: 0}
  - {name: blind, x: 9, y: 0, base: {scan_topic: scan}}
  - {name: unplaced, x: 10, y: 0, base: {pose_source: amcl}}
  - {name: tracked, x: 11, y: 0, base: {pose_source: mocap, pose_topic: odom}}
  - {name: turned, x: 12, y: 0}
  - {name: gazebo, x: 13, y: 0}
  - {name: twice, x: 14, y: 0}
"""


def play_base(probe, name, period=0.05, skew=0, command=Twist, qos=10, pose=()):
    publisher = probe.node.create_publisher(type(odometry()), f"/{name}/odom", 10)

    def publish():
        message = odometry(*pose)
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(time.time_ns(), 10**9)
        message.header.stamp.sec += skew
        publisher.publish(message)

    probe.node.create_timer(period, publish)
    if command:
        probe.listen(command, f"/{name}/cmd_vel", qos)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("doctor")
    (scenario := folder / "sick.yaml").write_text(SICK)
    with free_domain() as domain:
        probe, environment = Probe(domain), os.environ | {"ROS_DOMAIN_ID": str(domain)}
        for name in ("well", "dreamer", "worldly", "blind", "unplaced", "tracked"):
            play_base(probe, name)
        play_base(probe, "stamped", command=TwistStamped)
        play_base(
            probe, "latched", qos=QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        )
        play_base(probe, "slow", period=0.5)
        play_base(probe, "skewed", skew=-90)
        play_base(probe, "turned", pose=(0, 0, 0.6))
        play_base(probe, "gazebo", pose=(13, 0, 0))
        play_base(probe, "twice")
        play_base(probe, "twice", period=0.07)
        play_base(probe, "deaf", command=None)
        probe.repeat("/unplaced/amcl_pose", PoseWithCovarianceStamped(), period=1)
        command = node_command("controller", scenario=scenario, robot="dreamer", use_sim_time=True)
        children = [Child(command, folder / "dreamer.log", environment)]
        try:
            Statuses(probe).until("dreamer", "no_clock")
            children.append(Child([*FISH_SCHOOL, "doctor", scenario], folder / "log", environment))
            assert probe.finish(children[-1]) == 1, children[-1].output
        finally:
            for child in children:
                child.end()
            probe.close()
    return children[-1].output.splitlines()


@pytest.mark.parametrize(
    ("robot", "diagnosis", "remedy"),
    [
        ("absent", "missing: nothing publishes /absent/odom", "base.odom_topic"),
        ("stamped", "wrong cmd_vel type", "base.stamped: true"),
        ("latched", "QoS mismatch on /latched/cmd_vel", "qos_overrides./latched/cmd_vel"),
        ("unplaced", "QoS mismatch on /unplaced/amcl_pose", "base.pose_topic"),
        ("slow", "low rate", "guard.pose_timeout"),
        ("skewed", "clock skew", "chrony"),
        ("dreamer", "nothing ticks on /clock", "use_sim_time:=false"),
        ("well and worldly", "stand on one spot", "base.odometry_frame: start"),
        ("turned", "34 deg", "fish-school zero"),
        ("gazebo", "its start pose and not zero", "base.odometry_frame: world"),
        ("twice", "several active publishers", "its own namespace"),
        ("deaf", "no base subscribes", "base.cmd_vel_topic"),
        ("blind", "nothing publishes /blind/scan", "base.scan_topic"),
        ("tracked", "carries nav_msgs/msg/Odometry", "base.pose_source"),
    ],
)
def test_each_fault_is_named_with_its_remedy(report, robot, diagnosis, remedy):
    (line,) = (line for line in report if line.startswith(f"PROBLEM {robot}") and diagnosis in line)
    assert remedy in line


def test_a_healthy_robot_among_them_gets_no_diagnosis(report):
    assert not [line for line in report if line.startswith("PROBLEM well:")]


def test_the_load_on_the_network_is_estimated_and_the_remedy_named(report):
    (line,) = (line for line in report if line.startswith("NOTE") and "Mbit/s" in line)
    assert "set base.pose_sharing: reports, which takes 2.1 Mbit/s in 1,050 packets" in line


@pytest.mark.parametrize(
    ("robots", "changes", "rate", "load", "is_advised"),
    [
        (4, [], 20, "1.8 Mbit/s in 264 packets", False),
        (20, [], 20, "55.7 Mbit/s in 8,360 packets", True),
        (5, ["base.pose_source=mocap"], 100, "4.0 Mbit/s in 2,040 packets", True),
        (20, ["base.pose_sharing=reports"], 20, "3.9 Mbit/s in 1,900 packets", False),
    ],
)
def test_reports_are_advised_only_when_due(robots, changes, rate, load, is_advised):
    school = place_robots(load_scenario("school", [f"robots={robots}", *changes]))
    remark = load_note(dict.fromkeys(school, rate))
    assert f"about {load}" in remark
    assert ("pose_sharing" in remark) == is_advised


@pytest.mark.slow
def test_a_controller_on_the_wall_clock_under_a_simulator_is_flagged(start, probe, scenario_file):
    scenario = scenario_file("robots: [{x: 0, y: 0}]")
    start(*node_command("simulator", scenario=scenario))
    start(*FISH_SCHOOL, "run", scenario, "--sim", "none")
    Statuses(probe).until("fish1", "stopped")
    doctor = start(*FISH_SCHOOL, "doctor", scenario)
    assert probe.finish(doctor) == 1
    assert "use_sim_time:=true" in doctor.output
    assert "1 problem(s)" in doctor.output


@pytest.mark.slow
def test_a_simulated_school_with_every_pose_source_is_healthy(start, probe, scenario_file):
    scenario = scenario_file(
        "robots:\n"
        "- {x: 1, y: 1, heading_deg: 90, base: {pose_source: mocap, stamped: true}}\n"
        "- {x: 1.9, y: 1, heading_deg: 90, base: {pose_source: amcl, scan_topic: scan}}\n"
    )
    start(*FISH_SCHOOL, "run", scenario)
    Statuses(probe).until("fish2", "schooling")
    doctor = start(*FISH_SCHOOL, "doctor", scenario)
    assert probe.finish(doctor) == 0
    assert "fish1: schooling" in doctor.output


@pytest.mark.slow
def test_topics_that_were_remapped_are_looked_for_where_they_are(start, probe, scenario_file):
    scenario = scenario_file("namespace: lab\nrobots: [{name: a, x: 0, y: 0}]")
    play_base(probe, "lab/a", command=None)
    probe.listen(Twist, "/lab/a/to_mux", 10)
    start(*FISH_SCHOOL, "run", scenario, "--sim=none", "--remap=cmd_vel:=to_mux")
    Statuses(probe, "/lab").until("a", "stopped")
    doctor = start(*FISH_SCHOOL, "doctor", scenario)
    assert probe.finish(doctor) == 0


@pytest.mark.slow
def test_a_slow_simulator_is_no_low_rate(start, probe):
    changes = ["robots=1", "base.scan_topic=scan", "real_time_factor=0.4"]
    start(*FISH_SCHOOL, "run", *(f"--set={each}" for each in changes))
    Statuses(probe).until("fish1", "schooling")
    doctor = start(*FISH_SCHOOL, "doctor", *(f"--set={each}" for each in changes[:2]))
    assert probe.finish(doctor) == 0


def test_a_shared_tf_adds_to_the_load():
    school = place_robots(load_scenario("school", ["base.pose_source=tf"]))
    remark = load_note(dict.fromkeys(school, 20), shared_tf=(40_000, 400))
    assert "The shared /tf adds 2.5 Mbit/s in 1,200 packets" in remark
