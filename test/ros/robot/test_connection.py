import time

from lab import Base

# isort: split
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.parameter import Parameter

from fish_school.common.discovery import DISCOVERY_TIME
from fish_school.ros.robot.cmd_vel import CommandPublisher
from fish_school.ros.robot.connection import BaseConnection
from fish_school.scenario.loading import load_scenario


def test_a_simulator_that_comes_up_after_a_mux_is_recognised(probe):
    node, robot = probe.node, load_scenario("paper3").robots[0]
    node.set_parameters([Parameter("use_sim_time", value=True)])
    node.create_subscription(Twist, "/fish1/cmd_vel", lambda _: None, 1)
    cmd_vel = CommandPublisher(node, "/fish1/cmd_vel", stamped=False, adapts=False)
    connection = BaseConnection(
        node, robot, cmd_vel, start_is_invented=False, starts_with_simulator=False
    )

    def checked():
        connection.check(time.monotonic(), watchdog_ready=True)
        return connection

    probe.until(lambda: not checked().problem, "the mux to be found")
    assert (connection.awaits_simulator, connection.is_simulated) == (True, False)
    for topic in ("odom", "ground_truth"):
        node.create_publisher(Odometry, f"/fish1/{topic}", 1)
    probe.until(lambda: checked().is_simulated, "the simulator to be found")
    assert not connection.awaits_simulator


def test_a_real_base_does_not_pass_for_a_simulator_that_is_slow_to_start(probe):
    node, robot = probe.node, load_scenario("paper3").robots[0]
    Base(probe, "fish1")
    # As a bridge does, which is up long before Gazebo.
    publishers = [
        node.create_publisher(Odometry, f"/fish1/{topic}", 1) for topic in ("odom", "ground_truth")
    ]
    cmd_vel = CommandPublisher(node, "/fish1/cmd_vel", stamped=False, adapts=False)
    connection = BaseConnection(
        node, robot, cmd_vel, start_is_invented=False, starts_with_simulator=True
    )

    def problem():
        connection.check(time.monotonic(), watchdog_ready=True)
        assert connection.problem, "the real base would be driven"
        return connection.problem

    loaded_at = time.monotonic() + DISCOVERY_TIME + 1
    probe.until(lambda: problem() and time.monotonic() > loaded_at, "the simulator to load")
    assert "waiting for the simulator" in problem()
    node.create_timer(0.05, lambda: [each.publish(Odometry()) for each in publishers])
    probe.until(lambda: "several active publishers" in problem(), "the two to be told apart")
