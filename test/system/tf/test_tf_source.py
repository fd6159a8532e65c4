"""`pose_source: tf`, with the test as the localiser. For `make test-tf`, so nothing skips."""

import math
import time

import pytest
from floors import two_rooms
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TransformStamped
from helpers import FISH_SCHOOL
from lab import Lidar
from probe import Truth, node_command, odometry
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from fish_school.common.pose_report import PoseReport
from fish_school.control.estimation.corrections import Correction
from fish_school.ros.common.localisers import TfListener
from fish_school.ros.common.messages import stamp
from fish_school.ros.common.pose_streams import PoseStream
from fish_school.ros.common.topics import LATCHED, QUEUED
from fish_school.scenario.bases import Base
from fish_school.scenario.robot import Robot

TF = "autostart: true\nrule: {name: cohesive}\nbase: {pose_source: tf}\n"


def localise(probe, base, topic, frame):
    """Publish where a base's odometry truly reads zero. Return the timer."""
    publisher = probe.node.create_publisher(TFMessage, topic, 10)

    def publish():
        turn = base.heading - base.wheel_heading
        origin = base.position - base.wheel_position * complex(math.cos(turn), math.sin(turn))
        transform = link("map", frame, origin.real, origin.imag, turn)
        transform.header.stamp = stamp(time.time())
        publisher.publish(TFMessage(transforms=[transform]))

    return probe.node.create_timer(0.2, publish)


def name_frames(lab, pattern):
    for name, base in {"a": lab.a, "b": lab.b}.items():
        frame = pattern.format(name)
        base.tamper = lambda message, frame=frame: setattr(message.header, "frame_id", frame)


@pytest.mark.parametrize(
    ("topic", "frame", "sharing"),
    [("/{}/tf", "odom", "direct"), ("/tf", "{}/odom", "direct"), ("/{}/tf", "odom", "reports")],
)
def test_robots_take_a_localisers_correction(lab, probe, topic, frame, sharing):
    lab = lab(TF)
    lab.a.position, lab.a.wheel_position, lab.a.wheel_heading = 0.3 + 0j, 5 - 2j, 2.0
    name_frames(lab, frame)
    localise(probe, lab.a, topic.format("a"), frame.format("a"))
    localise(probe, lab.b, topic.format("b"), frame.format("b"))
    reports = probe.listen(String, "/fish_school/pose_reports", QUEUED)
    lab.launch(f"--set=base.pose_sharing={sharing}")
    lab.until_driven(lab.b)
    lab.until_driven(lab.a, 0.4)
    # By its bare odometry, a would be 5 m off, and no neighbour of b's.
    assert lab.statuses["b"]["heeding"] == "a"

    lab.say("stop")
    lab.assert_still(lab.a)
    *_, report = (r for r in (PoseReport.parse(each.data) for each in reports) if r.robot == "a")
    assert complex(report.x, report.y) == pytest.approx(lab.a.position, abs=0.15)


def link(parent, child, x=0.0, y=0.0, heading=0.0):
    transform = TransformStamped(child_frame_id=child)
    transform.header.frame_id = parent
    shift, rotation = transform.transform.translation, transform.transform.rotation
    shift.x, shift.y = float(x), float(y)
    rotation.z, rotation.w = math.sin(heading / 2), math.cos(heading / 2)
    return transform


def send_tf(probe, topic, *links, age=0):
    """Keep sending the same transforms, with stamps that are `age` seconds old."""
    publisher = probe.node.create_publisher(TFMessage, topic, 10)

    def publish():
        for each in links:
            each.header.stamp = stamp(time.time() - age)
        publisher.publish(TFMessage(transforms=links))

    probe.node.create_timer(0.02, publish)


@pytest.mark.parametrize("age", [0, 600])
def test_a_localiser_that_has_ceased_to_correct_leaves_a_robot_uncertain(lab, probe, age):
    lab = lab(TF + "guard: {max_uncertainty: 0.05}")
    name_frames(lab, "odom")
    send_tf(probe, "/a/tf", link("map", "odom"), age=age)
    send_tf(probe, "/b/tf", link("map", "odom", y=0.9))
    lab.launch()
    assert "localiser" in lab.statuses.until("a", "pose_uncertain")["reason"]
    lab.assert_still(lab.a)
    assert 0.2 < lab.a.driven < 0.7


def test_a_live_one_keeps_it_certain(lab, probe):
    lab = lab(TF + "guard: {max_uncertainty: 0.05}")
    name_frames(lab, "odom")
    for name, base in {"a": lab.a, "b": lab.b}.items():
        base.veer = 0.06
        localise(probe, base, f"/{name}/tf", "odom")
    lab.launch()
    lab.until_driven(lab.a, 1.2)


def test_chains_and_static_transforms_are_followed(lab, probe):
    lab = lab("base: {pose_source: tf}")
    name_frames(lab, "{}/odom")
    fixed = probe.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    fixed.publish(TFMessage(transforms=[link("map", "lab", 1, 0, math.pi / 2)]))
    send_tf(probe, "/tf", link("lab", "a/odom", 0.5, 1), link("lab", "b/odom", 2, 1))
    reports = probe.listen(String, "/fish_school/pose_reports", QUEUED)
    lab.spawn("run", ..., "--robot=a")
    lab.statuses.until("a", "stopped")
    report = PoseReport.parse(probe.more(reports, 2)[-1].data)
    assert (report.x, report.y, report.origin_heading) == pytest.approx((0, 0.5, math.pi / 2))


def test_transforms_are_followed_after_the_robots_clock_has_gone_back(probe):
    robot = Robot(name="a", x=0, y=0, base=Base(pose_source="tf"))
    stream, listener = PoseStream(probe.node, robot), TfListener(probe.node, robot, is_alone=True)
    wheels, message = odometry(), TFMessage(transforms=[link("map", "odom")])
    wheels.header.frame_id, (transform,) = "odom", message.transforms
    probe.repeat("/a/odom", wheels)
    probe.repeat("/tf", message)
    for second, x in [(1000, 1.0), (5, 2.0)]:
        wheels.header.stamp = transform.header.stamp = stamp(second)
        transform.transform.translation.x = x
        expected = Correction(x, 0, outdated=False)
        probe.until(lambda e=expected: stream.take() and listener.take(stream) == e, "a correction")


def test_a_goal_and_an_initial_pose_are_taken_from_their_frames(lab, probe):
    lab = lab("world: {arena: [-4, -4, 4, 4]}\nbase: {pose_source: lidar}")
    send_tf(probe, "/tf", link("map", "a/odom", 1, 0), link("a/odom", "a/base_link", 0, 1, math.pi))
    goal, initial = PoseStamped(), PoseWithCovarianceStamped()
    goal.header.frame_id = initial.header.frame_id = "a/base_link"
    goal.pose.position.x, initial.pose.pose.position.y = 2.0, 0.5
    reports = probe.listen(String, "/fish_school/pose_reports", QUEUED)
    lab.spawn("run", ..., "--robot=a")
    probe.repeat("/goal_pose", goal, period=0.3)
    probe.repeat("/a/initialpose", initial, period=0.3)
    text = probe.until(lambda: lab.statuses.get("a", {}).get("goal"), "the goal")
    assert [*map(float, text.split())] == pytest.approx([-1, 1])
    probe.until(lambda: reports and PoseReport.parse(reports[-1].data).x, "the pose")
    report = PoseReport.parse(reports[-1].data)
    assert (report.x, report.y) == pytest.approx((1, 0.5))


def test_a_lidar_that_is_found_facing_backwards_holds_its_robot(lab, probe):
    lab = lab("autostart: true")
    fixed = probe.node.create_publisher(TFMessage, "/a/tf_static", LATCHED)
    fixed.publish(TFMessage(transforms=[link("base_link", "base_scan", heading=math.pi)]))
    Lidar(probe, "a", lab.a, two_rooms())
    lab.spawn("run", ..., "--robot=a")
    remedy = "base.lidar_yaw_deg: 180"
    probe.until(lambda: remedy in lab.statuses.get("a", {}).get("reason", ""), "the remedy")
    assert lab.a.driven == 0


def test_a_plain_frame_on_the_shared_topic_is_nobodys_and_the_doctor_says_so(lab, probe):
    lab = lab(TF)
    name_frames(lab, "odom")
    localise(probe, lab.a, "/tf", "odom")
    localise(probe, lab.b, "/b/tf", "odom")
    code, output = lab.say("doctor", ...)
    assert (code, "a: no transform from map" in output, "PROBLEM b" in output) == (1, True, False)


def test_the_doctor_compares_the_lidars_mounting_with_tf(start, probe, scenario_file):
    scenario = scenario_file("robots: [{x: 0, y: 0}]\nbase: {scan_topic: scan}")
    really = ["base={scan_topic: scan, lidar_x: 0.06, lidar_yaw_deg: 90}"]
    start(*node_command("simulator", scenario=scenario, overrides=really))
    Truth(probe, ["fish1"]).wait()
    doctor = start(*FISH_SCHOOL, "doctor", scenario)
    assert probe.finish(doctor) == 1
    assert "Set base.lidar_x: 0.060 and base.lidar_yaw_deg: 90" in doctor.output


@pytest.mark.parametrize("has_tf", [True, False])
def test_the_doctor_finds_a_plain_scan_frame_or_says_that_it_did_not(lab, probe, has_tf):
    """Under a namespace, the drivers of the LDS-01 and LDS-03 keep the frame `base_scan`."""
    lab = lab("base: {scan_topic: scan}")
    if has_tf:
        fixed = probe.node.create_publisher(TFMessage, "/tf_static", LATCHED)
        fixed.publish(TFMessage(transforms=[link("a/base_link", "a/base_scan", heading=math.pi)]))
    Lidar(probe, "a", lab.a, two_rooms())
    _, output = lab.say("doctor", ...)
    assert ("base.lidar_yaw_deg: 180" in output) == has_tf
    assert ("a: its lidar's mounting was not checked" in output) != has_tf
