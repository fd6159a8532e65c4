"""Real controllers that know each other by their pose reports alone."""

import pytest
from helpers import FISH_SCHOOL
from probe import Truth

# isort: split
from std_msgs.msg import String

from fish_school.common.pose_report import PoseReport
from fish_school.ros.common.topics import QUEUED

pytestmark = pytest.mark.slow
SCHOOL = "autostart: true\nrule: {name: cohesive}\nbase: {pose_sharing: reports}\n"


def test_no_robot_listens_to_anothers_odometry_and_each_needs_the_others_controller(lab):
    lab = lab(SCHOOL)
    lab.b.wheel_position, lab.b.wheel_heading = 1 + 2j, 2.0
    texts = lab.probe.listen(String, "/fish_school/pose_reports", QUEUED)
    lab.spawn("run", ..., "--robot", "a")
    controller = lab.spawn("run", ..., "--robot", "b")
    lab.statuses.until("b", "odometry_not_zero")
    lab.say("zero", ...)
    lab.until_driven(lab.a, 0.3)
    assert abs(lab.b.position - lab.a.position) == pytest.approx(0.9, abs=0.1)
    listeners = lab.probe.node.get_subscriptions_info_by_topic("/b/odom")
    assert [each.node_namespace for each in listeners] == ["/b"]
    reports = [PoseReport.parse(each.data) for each in lab.probe.more(texts, 20)]
    *_, of_b = (each for each in reports if each.robot == "b")
    assert complex(of_b.x, of_b.y) == pytest.approx(lab.b.position, abs=0.1)
    assert sorted(each.age for each in reports)[10] >= 0.05, "it waited for a control step"

    controller.family()[0].kill()
    lab.probe.finish(controller)
    assert "no pose from the controller of b" in lab.statuses.until("a", "waiting")["reason"]
    lab.spawn("run", ..., "--robot", "b")
    lab.until_driven(lab.a, 0.1)
    lab.until_driven(lab.b, 0.1)


@pytest.mark.parametrize("share_process", [False, True])
def test_a_simulated_school_forms_whatever_its_pose_sources(
    start, probe, scenario_file, share_process
):
    scenario = scenario_file(
        f"{SCHOOL}share_process: {share_process}\nreal_time_factor: 2\nrobots:\n"
        "- {name: a, x: 1, y: 0, heading_deg: 60}\n"
        "- {name: b, x: 2, y: 0, heading_deg: 120, base: {pose_source: amcl}}\n"
        "- {name: c, x: 1.5, y: 1, base: {pose_source: mocap, pose_sharing: direct}}\n"
    )
    start(*FISH_SCHOOL, "run", scenario)
    Truth(probe, "abc").until_schooled(within_deg=5)
