import pytest
from probe import Odometry, node_command, pose_of

# isort: split
from geometry_msgs.msg import TwistStamped
from rosgraph_msgs.msg import Clock

PAIR = """
autostart: true
robots:
  - {name: a, x: 3, y: 4, heading_deg: 90}
  - {name: b, x: 1.8, y: 4, heading_deg: 45}
"""


def test_the_simulator_behaves_as_a_base(start, probe, scenario_file):
    start(*node_command("simulator", scenario=scenario_file(PAIR + "base: {stamped: true}")))
    track, truth = probe.listen(Odometry, "/a/odom"), probe.listen(Odometry, "/a/ground_truth")
    clock = probe.listen(Clock, "/clock")
    command = TwistStamped()
    command.twist.linear.x = 0.9
    probe.repeat("/a/cmd_vel", command)
    probe.until(lambda: clock and truth and track and pose_of(track[-1])[0].real > 0.3, "motion")
    assert pose_of(track[-1])[0].imag == pytest.approx(0, abs=1e-9)
    assert track[-1].twist.twist.linear.x == pytest.approx(0.21)
    assert pose_of(truth[-1])[0].real == pytest.approx(3)
    assert pose_of(truth[-1])[0].imag > 4.1
    assert clock[-1].clock.sec == pytest.approx(track[-1].header.stamp.sec, abs=2)
