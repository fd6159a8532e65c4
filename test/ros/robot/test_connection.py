import time

from probe import Probe  # noqa: F401 (skips this file without rclpy)

# isort: split
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.parameter import Parameter

from fish_school.ros.robot.cmd_vel import CommandPublisher
from fish_school.ros.robot.connection import BaseConnection
from fish_school.scenario.loading import load_scenario


def test_a_simulator_that_comes_up_after_a_mux_is_recognised(probe):
    node, robot = probe.node, load_scenario("paper3").robots[0]
    node.set_parameters([Parameter("use_sim_time", value=True)])
    node.create_subscription(Twist, "/fish1/cmd_vel", lambda _: None, 1)
    cmd_vel = CommandPublisher(node, "/fish1/cmd_vel", stamped=False, adapts=False)
    connection = BaseConnection(
        node, robot, cmd_vel, start_is_invented=False, starts_with_simulator=True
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
