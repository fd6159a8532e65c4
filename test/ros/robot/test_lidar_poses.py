"""Real controllers that find their poses by the built-in simulator's lidar."""

import math

import numpy as np
import pytest
from helpers import FISH_SCHOOL, cli
from simulated_floor import ROOM, Floor

# isort: split
from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import String

from fish_school import load_run
from fish_school.ros.common.messages import write_pose
from fish_school.ros.common.topics import QUEUED

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("together", "sharing"), [(False, "reports"), (True, "direct")])
def test_a_school_stays_located_and_its_bag_knows(
    start, probe, scenario_file, tmp_path, together, sharing
):
    pytest.importorskip("rosbags")
    scenario, bag = scenario_file(ROOM), tmp_path / "bag"
    flags = ["--duration=25", "--set=real_time_factor=2"]
    flags += [f"--set=share_process={together}", f"--set=base.pose_sharing={sharing}"]
    assert probe.finish(start(*FISH_SCHOOL, "run", scenario, *flags, "--record", bag)) == 0
    assert cli("analyze", bag, "--believed", "--out", tmp_path / "believed.csv").returncode == 0
    truth, believed = load_run(bag), load_run(tmp_path / "believed.csv")
    assert np.hypot(truth.x[-1] - truth.x[0], truth.y[-1] - truth.y[0]).min() > 1
    assert np.hypot(truth.x[-1] - believed.x[-1], truth.y[-1] - believed.y[-1]).max() < 0.04


def test_a_robot_off_its_mark_is_lost_until_the_operator_says_where_it_is(
    start, probe, scenario_file
):
    floor = Floor(start, probe, scenario_file, "robots.0.x=0.5", "robots.0.heading_deg=130")
    floor.controller("b")
    probe.until(lambda: "pose of a is known only" in str(floor.statuses), "b to wait for a")
    floor.controller("a")
    assert "fish-school locate a X Y HEADING" in floor.statuses.until("a", "lost")["reason"]
    probe.until(lambda: "a cannot confirm" in floor.statuses["b"]["reason"], "b to know")
    code, output = floor.say("zero", "--robot", "a")
    assert (code, "NOT ON ITS START POSE" in output) == (1, True)
    code, output = floor.say("locate", "a", 9, 0, 0)
    assert (code, "off the known floor" in output) == (2, True)
    assert floor.truth.poses.position == pytest.approx([0.5 - 0.5j, -0.5 + 0.4j])

    code, output = floor.say("locate", "a", 0.6, -0.4, 125)
    assert (code, "a: located" in output) == (0, True)
    floor.until_driven(0.2)
    code, output = floor.say("locate", "a", 0, 0, 0)
    assert (code, "under way" in output) == (2, True)
    assert floor.error_of_a() < 0.03


def test_rviz_can_give_the_pose_too(start, probe, scenario_file):
    floor = Floor(start, probe, scenario_file, "robots.0.x=0.5", "robots.0.heading_deg=130")
    floor.controller("a,b")
    floor.statuses.until("a", "lost")
    message = PoseWithCovarianceStamped()
    write_pose(message.pose.pose, 0.4 - 0.6j, math.radians(135))
    publisher = probe.node.create_publisher(PoseWithCovarianceStamped, "/a/initialpose", 1)
    probe.until(publisher.get_subscription_count, "the controller to listen")
    probe.more(probe.listen(String, "/fish_school/pose_reports", QUEUED), 10)
    publisher.publish(message)
    floor.until_driven(0.2)
    assert floor.error_of_a() < 0.03


def test_the_doctor_checks_each_lidar_and_start_pose_against_the_floor_plan(
    start, probe, scenario_file
):
    floor = Floor(start, probe, scenario_file, "robots.0.base.lidar_yaw_deg=90", "robots.1.y=0.5")
    floor.truth.wait()
    code, output = floor.say("doctor", floor.scenario)
    assert (code, "PROBLEM b" in output) == (1, False)
    assert any(f"its lidar has base.lidar_yaw_deg: {each}" in output for each in (89, 90, 91))
