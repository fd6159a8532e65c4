"""Physical robots, played by the test over real DDS, for the real controllers to drive."""

import cmath
import math
import time

import numpy as np
from floors import ORIGIN, RESOLUTION
from helpers import FISH_SCHOOL
from probe import Odometry, Statuses, odometry

# isort: split
from geometry_msgs.msg import PoseStamped, Twist
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

from fish_school.common.discovery import DISCOVERY_TIME

SHORT_WAIT = f"--timeout={DISCOVERY_TIME + 2}"
"""For an order that one robot must get, and that another will never answer."""


class Base:
    """A fake base with a true pose. It keeps its last command for ever, as a TurtleBot3 does."""

    def __init__(self, probe, name, x=0.0, y=0.0, heading=0.0, mocap=False, takes=Twist):
        self._node, self._name, self._mocap, self._takes = probe.node, name, mocap, takes
        self.veer = 0.0
        """Heading drift (rad/m) that the odometry does not register."""
        self.position, self.heading = complex(x, y), heading
        self.wheel_position, self.wheel_heading = 0j, 0.0
        self.commands, self.motors_on, self.driven = [], True, 0.0
        self.tamper = lambda message: None
        self.switch_on()

    def switch_on(self):
        node, name = self._node, self._name
        self._command, self._moved_at = Twist(), time.monotonic()
        self._subscription = node.create_subscription(
            self._takes, f"/{name}/cmd_vel", self._obey, 10
        )
        kind, topic = (
            (PoseStamped, "/vrpn_mocap/%s/pose") if self._mocap else (Odometry, "/%s/odom")
        )
        self._publisher = node.create_publisher(kind, topic % name, 10)
        self.timer = node.create_timer(0.05, self._publish)

    def switch_off(self):
        self._node.destroy_timer(self.timer)
        self._node.destroy_publisher(self._publisher)
        self._node.destroy_subscription(self._subscription)

    @property
    def told_to_move(self):
        return self._command != Twist()

    def _obey(self, command):
        self._move()
        self._command = getattr(command, "twist", command)
        self.commands.append(self._command)

    def _move(self):
        now = time.monotonic()
        elapsed, self._moved_at = (now - self._moved_at) * self.motors_on, now
        length, turn = self._command.linear.x * elapsed, self._command.angular.z * elapsed
        self.position += cmath.rect(length, self.heading + turn / 2)
        self.wheel_position += cmath.rect(length, self.wheel_heading + turn / 2)
        self.heading, self.wheel_heading = self.heading + turn, self.wheel_heading + turn
        self.heading += self.veer * length
        self.driven += abs(length)

    def _publish(self):
        self._move()
        if self._mocap:
            pose = odometry(self.position.real, self.position.imag, self.heading).pose.pose
            message = PoseStamped(pose=pose)
        else:
            at = self.wheel_position
            message = odometry(at.real, at.imag, math.remainder(self.wheel_heading, math.tau))
        message.header.stamp = self._node.get_clock().now().to_msg()
        self.tamper(message)
        self._publisher.publish(message)


class Lidar:
    """A TurtleBot3's lidar on a `base`, which sees a map's occupied `cells` and the `others`."""

    def __init__(self, probe, name, base, cells, others=()):
        self._base, self._cells, self._others = base, cells, others
        self._clock, self._random = probe.node.get_clock(), np.random.default_rng(0)
        self._scans = probe.node.create_publisher(
            LaserScan, f"/{name}/scan", qos_profile_sensor_data
        )
        self.timer = probe.node.create_timer(0.2, self._publish)

    def _publish(self):
        base, steps = self._base, np.arange(0.12, 3.5, 0.01)
        beams = np.exp(1j * (base.heading + np.radians(np.arange(360))))
        points = base.position - cmath.rect(0.032, base.heading) + np.outer(beams, steps)
        cell = (points - ORIGIN) / RESOLUTION
        rows, columns = (
            np.clip(part, 0, size - 1).astype(int)
            for part, size in zip((cell.imag, cell.real), self._cells.shape, strict=True)
        )
        hits = self._cells[rows, columns] != 0
        for other in self._others:
            hits |= np.abs(points - other.position) < 0.04
        ranges = steps[hits.argmax(axis=1)] + self._random.normal(0, 0.01, 360)
        scan = LaserScan(angle_max=math.radians(359), angle_increment=math.radians(1))
        scan.range_min, scan.range_max = 0.12, 3.5
        scan.ranges = np.where(hits.any(axis=1), ranges, 0).tolist()  # it gives 0 for no return
        scan.header.stamp, scan.header.frame_id = self._clock.now().to_msg(), "base_scan"
        self._scans.publish(scan)


class Lab:
    """Two robots side by side, a and b, and an operator."""

    def __init__(self, start, probe, scenario_file, text="", mocap=False):
        self._start, self.probe = start, probe
        self.scenario = scenario_file(
            "robots: [{name: a, x: 0, y: 0}, {name: b, x: 0, y: 0.9}]\n"
            + ("base: {pose_source: mocap}\n" if mocap else "")
            + text
        )
        self.a, self.b = Base(probe, "a", mocap=mocap), Base(probe, "b", y=0.9, mocap=mocap)
        self.statuses = Statuses(probe)

    def spawn(self, *words):
        """Start `fish-school` with these arguments; `...` stands for the scenario file."""
        return self._start(*FISH_SCHOOL, *(self.scenario if w is ... else w for w in words))

    def launch(self, *words):
        """Start both controllers, and not the monitor, which costs as much as one."""
        return self.spawn("run", ..., "--robot=a", "--robot=b", *words)

    def say(self, *words):
        child = self.spawn(*words)
        return self.probe.finish(child), child.output

    def until_driven(self, base, metres=0.02):
        goal = base.driven + metres
        self.probe.until(lambda: base.driven > goal, "a robot to drive")

    def until_all_report(self, **values):
        self.probe.until(
            lambda: all(values.items() <= self.statuses.get(name, {}).items() for name in "ab"),
            values,
        )

    def wait(self, seconds):
        """Keep spinning for `seconds`, to show that something does not happen."""
        end = time.monotonic() + seconds
        self.probe.until(lambda: time.monotonic() > end, "time to pass")

    def assert_still(self, base):
        self.probe.until(lambda: not base.told_to_move, "a zero")
        base.commands.clear()
        self.wait(0.5)
        assert all(command == Twist() for command in base.commands)
