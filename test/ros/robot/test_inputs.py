"""Which poses a control step gets."""

import pytest
from probe import Odometry, odometry

# isort: split
from rclpy.parameter import Parameter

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
