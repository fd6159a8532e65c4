"""Which poses and reports a control step gets."""

import pytest
from probe import Odometry, odometry

# isort: split
from rclpy.parameter import Parameter
from std_msgs.msg import String

from fish_school.common.pose_report import POSE_REPORTS_TOPIC, PoseReport
from fish_school.control.batch import RobotBatch
from fish_school.ros.robot.inputs import InputTopics
from fish_school.scenario.loading import load_scenario


@pytest.mark.parametrize(
    ("use_sim_time", "stamp_ns", "in_first_step"),
    [(True, 0, False), (True, 50_000_000, True), (False, 0, True)],
)
def test_only_a_pose_from_before_a_simulation_is_ignored(
    probe, use_sim_time, stamp_ns, in_first_step
):
    probe.node.set_parameters([Parameter("use_sim_time", value=use_sim_time)])
    scenario = load_scenario("school", ["robots=2"])
    batch = RobotBatch(scenario, [0])
    inputs = InputTopics(probe.node, scenario, batch, onboard=False)
    publisher, message = probe.node.create_publisher(Odometry, "/fish2/odom", 10), odometry()
    message.header.stamp.nanosec = stamp_ns
    probe.until(publisher.get_subscription_count, "the subscription")

    arrived = []
    for now in (0.05, 0.1):
        publisher.publish(message)  # within one process, it is delivered at once
        arrived.append(inputs.take(now, [False]).arrived.flat[1])
    assert arrived == [in_first_step, True]


@pytest.mark.parametrize("age", [None, 0.0])
@pytest.mark.parametrize(("tick", "step"), [(None, 0), (0.05, 0), (0.1, 1), (60.0, 0)])
def test_a_report_from_this_tick_of_a_simulator_waits_for_the_next(probe, age, tick, step):
    scenario = load_scenario("school", ["robots=2"])
    inputs = InputTopics(probe.node, scenario, RobotBatch(scenario, [0]), onboard=False)
    publisher = probe.node.create_publisher(String, POSE_REPORTS_TOPIC, 10)
    probe.until(publisher.get_subscription_count, "the subscription")
    report = PoseReport("fish2", "sound", 1, 2, 0.05, 0, 0, 0, 9, age=age, tick=tick)
    publisher.publish(String(data=str(report)))
    taken = [inputs.take(now, [False]).reports for now in (0.1, 0.15, 0.2)]
    assert taken == [{"fish2": report} if each == step else {} for each in range(3)]
