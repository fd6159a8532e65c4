"""Joins Classic's stock drive plugin to ROS topics, because gazebo_ros is in no registry."""

import os
import queue
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
from geometry_msgs.msg import Twist
from probe import Odometry, odometry
from rosgraph_msgs.msg import Clock

from fish_school.gazebo import CLASSIC, body, sdf
from fish_school.gazebo.world import build_world
from fish_school.ros.common.messages import stamp

IN_CONDA = Path(__file__).with_name("in_conda")


def with_stock_plugins(scenario):
    document = build_world(scenario, CLASSIC)
    world = document.find("world")
    for model in world.findall("model[plugin]"):
        for plugin in model.findall("plugin"):
            model.remove(plugin)
        joints = {"left_joint": body.LEFT_JOINT, "right_joint": body.RIGHT_JOINT}
        sdf.add(model, "plugin", joints, name="drive", filename="libDiffDrivePlugin.so")
    sdf.add(world, "plugin", {"period": scenario.dt}, name="tap", filename="libtap.so")
    return sdf.as_xml(document)


class Relay:
    """`times` and `poses` (x, y, yaw for each robot) grow while the probe spins."""

    def __init__(self, folder, probe, scenario):
        self.times, self.poses = [], []
        self._names, self._base = sorted(scenario.names), scenario.base
        (folder / "world.sdf").write_text(with_stock_plugins(scenario))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        environment = os.environ | {
            "GAZEBO_PREFIX": os.environ["CLASSIC"],
            "GAZEBO_MASTER_URI": f"http://127.0.0.1:{11400 + int(os.environ['ROS_DOMAIN_ID'])}",
            "GAZEBO_MODEL_DATABASE_URI": "",
        }
        command = [IN_CONDA, "gzserver", folder / "world.sdf"]
        self._server = subprocess.Popen(command, env=environment, **pipes)
        self._lines = queue.SimpleQueue()
        threading.Thread(target=lambda: [*map(self._lines.put, self._server.stdout)]).start()

        node = probe.node
        self._clock = node.create_publisher(Clock, "/clock", 10)
        self._odometry, self._truth = (
            [node.create_publisher(Odometry, f"/{name}/{topic}", 10) for name in self._names]
            for topic in ("odom", "ground_truth")
        )
        for name in self._names:
            node.create_subscription(Twist, f"/{name}/cmd_vel", self._driver(name), 1)
        node.create_timer(0.01, self._pass_on)
        probe.until(lambda: self.times, "Gazebo to start", 120)

    def say(self, *words):
        print(*words, file=self._server.stdin)

    def close(self):
        self._server.stdin.close()
        self._server.send_signal(signal.SIGINT)
        try:
            self._server.wait(10)
        except subprocess.TimeoutExpired:
            self._server.kill()
            self._server.wait()

    def _driver(self, name):
        return lambda twist: self.say("drive", name, twist.linear.x, twist.angular.z)

    def _pass_on(self):
        assert self._server.poll() is None, "gzserver has ended"
        while not self._lines.empty():
            kind, *words = self._lines.get().split() or [""]
            if kind == "state":
                self._take(float(words[0]), np.reshape(words[1:], (-1, 6))[:, 1:].astype(float))

    def _take(self, time, state):
        wheels = state[:, 3:] * self._base.wheel_radius
        if not self.times or time < self.times[-1]:
            self._wheels, self._position, self._heading = wheels, 0j, 0.0
        left, right = (wheels - self._wheels).T
        turn = (right - left) / self._base.wheel_separation
        self._position += (left + right) / 2 * np.exp(1j * (self._heading + turn / 2))
        self._wheels, self._heading = wheels, self._heading + turn
        for index, at in enumerate(self._position):
            self._odometry[index].publish(odometry(at.real, at.imag, self._heading[index]))
            self._truth[index].publish(odometry(*state[index, :3]))
        self._clock.publish(Clock(clock=stamp(time)))
        self.times.append(time)
        self.poses.append(state[:, :3])
