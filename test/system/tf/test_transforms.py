"""The simulators' TF, for `make test-tf`. Nothing here skips."""

import cmath
import math

import pytest
import yaml
from geometry_msgs.msg import Twist
from helpers import FISH_SCHOOL
from probe import Odometry, node_command, pose_of
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from fish_school.ros.common.messages import seconds, stamp
from fish_school.ros.common.topics import LATCHED

ROOM = """
namespace: lab
real_time_factor: 2
world: {arena: [0, 0, 4, 4]}
base: {profile: turtlebot4, scan_topic: scan, wheel_slip: 0.2, lidar_noise: 0, lidar_dropout: 0}
robots: [{name: a, x: 1.5, y: 2, heading_deg: 30}]
"""


class Tree:
    """A school's transforms, by the child's frame and the stamp."""

    def __init__(self, probe):
        self.fixed = probe.listen(TFMessage, "/lab/tf_static", LATCHED)
        self.moving = probe.listen(TFMessage, "/lab/tf", 1000)

    def at(self, time):
        found = [each for m in self.moving for each in m.transforms if each.header.stamp == time]
        fixed = self.fixed[0].transforms if self.fixed and found else []
        return {each.child_frame_id: each for each in [*found, *fixed]}

    def place(self, frame, time):
        """Return a frame's position and heading in `world`, and the frames on the way."""
        links, position, heading, way = self.at(time), 0j, 0.0, [frame]
        while frame in links:
            shift, turn = links[frame].transform.translation, links[frame].transform.rotation
            angle = 2 * math.atan2(turn.z, turn.w)
            position = complex(shift.x, shift.y) + cmath.rect(1, angle) * position
            heading, frame = heading + angle, links[frame].header.frame_id
            way.append(frame)
        return position, heading, way


def drive_in_circles(probe):
    command = Twist()
    command.linear.x, command.angular.z = 0.2, 0.5
    probe.repeat("/lab/a/cmd_vel", command)


def test_tf_puts_the_robot_its_odometry_and_its_scans_where_they_belong(
    start, probe, scenario_file
):
    tree = Tree(probe)
    truths, wheels = (
        probe.listen(Odometry, f"/lab/a/{name}", 1000) for name in ("ground_truth", "odom")
    )
    scans = probe.listen(LaserScan, "/lab/a/scan")
    start(*node_command("simulator", scenario=scenario_file(ROOM)))
    drive_in_circles(probe)
    probe.until(lambda: tree.fixed and tree.moving and truths and wheels, "messages")
    scan = probe.more(scans, 40)[-1]
    probe.more(tree.moving, 10)
    time = scan.header.stamp
    truth, wheel = (next(m for m in each if m.header.stamp == time) for each in (truths, wheels))

    *_, way = tree.place(scan.header.frame_id, time)
    assert way == ["a/base_scan", "a/base_link", "a/base_footprint", "a/odom", "map", "world"]
    # Every 90th beam left a whole control period before the last.
    hits = []
    for periods, beam in enumerate(range(0, 360, 90)):
        then = stamp(seconds(time) - 0.05 * periods)
        position, heading, _ = tree.place(scan.header.frame_id, then)
        if math.isfinite(scan.ranges[beam]):
            hits.append(position + cmath.rect(scan.ranges[beam], heading + math.radians(beam)))
    assert len(hits) >= 3
    for hit in hits:
        assert max(abs(hit.real - 2), abs(hit.imag - 2)) == pytest.approx(2, abs=1e-4)

    assert tree.place(truth.child_frame_id, time)[0] == pytest.approx(pose_of(truth)[0])
    link = tree.at(time)[wheel.child_frame_id]
    assert link.header.frame_id == wheel.header.frame_id
    assert link.transform.translation.x == pytest.approx(wheel.pose.pose.position.x)
    assert abs(tree.place("a/odom", time)[0] - (1.5 + 2j)) > 0.01, "slip moves the frame odom"


def test_the_tree_can_leave_room_for_a_localiser(start, probe, scenario_file):
    tree = Tree(probe)
    start(*node_command("simulator", scenario=scenario_file(ROOM), tf="odom"))
    frames = {each.header.frame_id for m in probe.more(tree.moving, 3) for each in m.transforms}
    assert frames == {"a/odom"}


def test_a_bag_holds_tf_and_replays_the_fixed_frames_as_latched(
    start, probe, scenario_file, tmp_path
):
    bag = tmp_path / "bag"
    run = start(*FISH_SCHOOL, "run", scenario_file(ROOM), "--duration=2", "--record", bag)
    assert probe.finish(run) == 0
    metadata = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    topics = {
        each["topic_metadata"]["name"]: each for each in metadata["topics_with_message_count"]
    }
    assert [topics[name]["message_count"] for name in ("/lab/tf", "/lab/tf_static")] == [41, 1]
    assert "durability: 1" in topics["/lab/tf_static"]["topic_metadata"]["offered_qos_profiles"]
