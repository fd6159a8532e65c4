"""`pose_source: tf`, with the test as the localiser. For `make test-tf`, so nothing skips."""

import math

import pytest
from geometry_msgs.msg import TransformStamped
from helpers import FISH_SCHOOL
from probe import node_command
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from fish_school.common.pose_report import PoseReport
from fish_school.ros.common.topics import QUEUED

TF = "autostart: true\nrule: {name: cohesive}\nbase: {pose_source: tf}\n"


def localise(probe, base, topic, frame):
    """Publish where a base's odometry truly reads zero. Return the timer."""
    publisher = probe.node.create_publisher(TFMessage, topic, 10)

    def publish():
        turn = base.heading - base.wheel_heading
        origin = base.position - base.wheel_position * complex(math.cos(turn), math.sin(turn))
        link = TransformStamped(child_frame_id=frame)
        link.header.frame_id = "map"
        shift, rotation = link.transform.translation, link.transform.rotation
        shift.x, shift.y = origin.real, origin.imag
        rotation.z, rotation.w = math.sin(turn / 2), math.cos(turn / 2)
        publisher.publish(TFMessage(transforms=[link]))

    return probe.node.create_timer(0.2, publish)


def name_frames(lab, pattern):
    for name, base in {"a": lab.a, "b": lab.b}.items():
        frame = pattern.format(name)
        base.tamper = lambda message, frame=frame: setattr(message.header, "frame_id", frame)


@pytest.mark.parametrize(
    ("topic", "frame", "sharing"),
    [("/{}/tf", "odom", "direct"), ("/tf", "{}/odom", "direct"), ("/{}/tf", "odom", "reports")],
)
def test_robots_take_a_localisers_correction_and_stop_without_it(lab, probe, topic, frame, sharing):
    lab = lab(TF)
    lab.a.position, lab.a.wheel_position, lab.a.wheel_heading = 0.3 + 0j, 5 - 2j, 2.0
    name_frames(lab, frame)
    timer = localise(probe, lab.a, topic.format("a"), frame.format("a"))
    localise(probe, lab.b, topic.format("b"), frame.format("b"))
    reports = probe.listen(String, "/fish_school/pose_reports", QUEUED)
    lab.spawn("run", ..., "--sim", "none", f"--set=base.pose_sharing={sharing}")
    lab.until_driven(lab.a, 0.4)
    # By its bare odometry, a would be 5 m off, and no neighbour of b's.
    assert lab.statuses["b"]["heeding"] == "a"

    probe.node.destroy_timer(timer)
    assert "transform from map to odom" in lab.statuses.until("a", "pose_stale")["reason"]
    lab.assert_still(lab.a)
    *_, report = (r for r in (PoseReport.parse(each.data) for each in reports) if r.robot == "a")
    assert complex(report.x, report.y) == pytest.approx(lab.a.position, abs=0.15)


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
    doctor = start(*FISH_SCHOOL, "doctor", scenario)
    assert probe.finish(doctor) == 1
    assert "Set base.lidar_x: 0.060 and base.lidar_yaw_deg: 90" in doctor.output
