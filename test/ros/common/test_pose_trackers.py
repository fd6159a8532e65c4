"""Reading poses from their sources, over DDS."""

import math

import pytest
from probe import Odometry, odometry

# isort: split
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.serialization import serialize_message
from std_srvs.srv import Empty

from fish_school.common.cdr import POSE_TYPES, decode_pose
from fish_school.ros.common.messages import POSE_MESSAGES
from fish_school.ros.common.pose_trackers import PoseTrackers
from fish_school.ros.common.topics import LATCHED
from fish_school.scenario.bases import Base
from fish_school.scenario.robot import Robot


def amcl_tracker(probe):
    robot = Robot(name="a", x=0, y=0, base=Base(pose_source="amcl"))
    return PoseTrackers(probe.node, [robot]).each["a"]


def test_amcl_corrects_the_odometry_of_its_own_moment_and_may_then_be_silent(probe):
    amcl = PoseWithCovarianceStamped(pose=odometry(10, 20, math.pi / 2).pose)
    amcl.header.stamp.sec = 5
    publisher = probe.node.create_publisher(type(amcl), "/a/amcl_pose", LATCHED)
    tracker = amcl_tracker(probe)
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
    tracker = amcl_tracker(probe)
    assert probe.until(tracker.take, "a pose").position == pytest.approx(1.0)
    probe.until(lambda: (fix := tracker.take()) and abs(fix.position - 1.24) < 1e-9, "the update")


@pytest.mark.parametrize("frame", ["", "o", "odom", "fish/odom"])
@pytest.mark.parametrize("child", ["", "abc", "base", "fish12/base_footprint"])
def test_raw_odometry_reads_as_the_message_does(frame, child):
    message = odometry(1.5, -2.5, 3.0)
    message.header.frame_id, message.child_frame_id = frame, child
    message.header.stamp.sec, message.header.stamp.nanosec = 7, 250_000_000
    assert decode_pose(serialize_message(message)) == pytest.approx((1.5 - 2.5j, 3.0, 7.25))


def test_every_pose_source_has_its_messages():
    assert POSE_MESSAGES.keys() == set(POSE_TYPES)
