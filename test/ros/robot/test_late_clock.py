import cmath

import pytest
from probe import Odometry, Statuses, node_command, odometry

# isort: split
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist
from rosgraph_msgs.msg import Clock


def stamp(seconds):
    return Time(sec=int(seconds), nanosec=int(seconds % 1 * 1e9))


@pytest.mark.slow
def test_a_pose_that_is_read_long_after_the_clock_is_no_fault(start, probe, scenario_file):
    """Gazebo runs on while a controller is held up between reading the one and the other."""
    path = scenario_file(
        "robots: [{name: a, x: 0, y: 0}]\nformation: {shape: line}\nautostart: true"
    )
    commands, statuses = probe.listen(Twist, "/a/cmd_vel", 10), Statuses(probe)
    poses = probe.node.create_publisher(Odometry, "/a/odom", 10)
    clock = probe.node.create_publisher(Clock, "/clock", 10)
    now = position = heading = hold_up = 0.0

    def tick():
        nonlocal now, position, heading, hold_up
        read_from_clock, elapsed, hold_up = now + 0.05, 0.05 + hold_up, 0.0
        command = commands[-1] if commands else Twist()
        turn = elapsed * command.angular.z
        position += cmath.rect(elapsed * command.linear.x, heading + turn / 2)
        now, heading = now + elapsed, heading + turn
        message = odometry(position.real, position.imag, heading)
        message.header.stamp = stamp(now)
        poses.publish(message)
        clock.publish(Clock(clock=stamp(read_from_clock)))

    probe.node.create_timer(0.05, tick)
    start(*node_command("controller", scenario=path, robot="a", use_sim_time=True))
    for metres in (0.1, 0.45, 0.8, 1.15):
        probe.until(
            lambda at=metres: (
                abs(position) > at or statuses.get("a", {}).get("state") == "moved_otherwise"
            ),
            "the robot to drive on",
        )
        assert statuses["a"]["state"] != "moved_otherwise"
        hold_up = 1.5
