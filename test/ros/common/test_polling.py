"""The private calls of rclpy that polling.py makes, and messages that are not in plain CDR."""

import struct

import pytest
from probe import Odometry, odometry

# isort: split
from rclpy.serialization import serialize_message
from std_msgs.msg import String
from std_srvs.srv import Trigger

from fish_school.ros.common.graph import SenderCheck
from fish_school.ros.common.polling import PolledService, PolledSubscription
from fish_school.ros.common.pose_streams import PoseStream, ReportListener
from fish_school.ros.common.topics import QUEUED
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.starts import place_robots

CHANGED = "rclpy has changed a private call; adapt fish_school/ros/common/polling.py"


def publisher_of(probe, kind, topic):
    """Within one process, what it publishes is delivered at once."""
    publisher = probe.node.create_publisher(kind, topic, 10)
    probe.until(publisher.get_subscription_count, "the subscription")
    return publisher


@pytest.mark.parametrize("decode", [None, bytes])
def test_rclpy_still_lets_a_subscription_be_polled(probe, decode):
    subscription = PolledSubscription(probe.node, String, "words", QUEUED, decode)
    message = String(data="one")
    try:
        assert subscription.take() is None, CHANGED
        publisher_of(probe, String, "words").publish(message)
        taken, info = probe.until(subscription.take_with_info, f"a message: {CHANGED}", 10)
    except (AttributeError, TypeError, ValueError) as error:
        pytest.fail(f"{CHANGED}: {error!r}")
    assert taken[:12] == serialize_message(message)[:12] if decode else taken == message, CHANGED
    assert info["source_timestamp"] > 0, CHANGED


def test_rclpy_still_lets_a_service_be_polled_and_answered_later(probe):
    service = PolledService(probe.node, Trigger, "ask")
    try:
        assert service.take() is None, CHANGED
        client = probe.node.create_client(Trigger, "ask")
        probe.until(client.service_is_ready, "the service")
        answer = client.call_async(Trigger.Request())
        caller = probe.until(service.take, f"a request: {CHANGED}", 10)
        assert not answer.done()
        service.answer(caller, success=True, message="later")
    except (AttributeError, TypeError, ValueError) as error:
        pytest.fail(f"{CHANGED}: {error!r}")
    assert probe.until(answer.result, f"the response: {CHANGED}", 10).message == "later"


def odometry_in(encapsulation, order, alignment):
    """At x = 1.5, y = -2, at 7 s. The frames' names end where the alignment of doubles matters."""
    names = struct.pack(f"{order}iII4sI8s", 7, 0, 4, b"map", 8, b"chassis")
    numbers = struct.pack(f"{order}85d", 1.5, -2, 0, 0, 0, 0, 1, *[0] * 78)
    return bytes([0, encapsulation, 0, 0]) + names + bytes(-len(names) % alignment) + numbers


def fish1_stream(probe):
    return PoseStream(probe.node, place_robots(load_scenario("school"))[0])


@pytest.mark.parametrize(
    "layout",
    [(0, ">", 8), (1, "<", 8), (6, ">", 4), (7, "<", 4)],
    ids=["CDR_BE", "CDR_LE", "CDR2_BE", "CDR2_LE"],
)
def test_a_pose_reads_the_same_in_each_encapsulation(probe, layout):
    stream = fish1_stream(probe)
    publisher_of(probe, Odometry, "/fish1/odom").publish(odometry_in(*layout))
    assert probe.until(stream.take, "the pose", 10) == (1.5 - 2j, 0, 7)
    assert stream.frame == "map"


@pytest.mark.parametrize(
    "data",
    [b"\0\3\0\0" + b"\xff" * 8, b"\0\x09\0\0" + b"\xff" * 8, b"\xab\xcd\0\0", b"\0\1\0\0"],
    ids=["PL_CDR", "D_CDR2", "unknown", "cut short"],
)
def test_what_cannot_be_read_is_dropped_with_one_warning(probe, capfd, data):
    stream, senders = fish1_stream(probe), SenderCheck(probe.node, Odometry, "/fish1/odom")
    reports, built = (
        ReportListener(probe.node, "", ["a"]),
        PolledSubscription(probe.node, Odometry, "/fish1/odom"),
    )
    poses = publisher_of(probe, Odometry, "/fish1/odom")
    for _ in range(2):
        poses.publish(data)
        publisher_of(probe, String, "/fish_school/pose_reports").publish(data)
        assert (stream.take(), built.take(), reports.take()) == (None, None, {})
    assert capfd.readouterr().err.count("on /fish1/odom that cannot be read as Odometry") == 1
    assert not senders.has_several_senders()
    poses.publish(odometry(x=3))
    assert probe.until(stream.take, "a sound pose", 10).position == 3
