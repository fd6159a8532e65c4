"""A real rclpy node in the test's own process, to observe topics and to fake other nodes."""

import math
import sys
import time

import numpy as np
import pytest
from processes import poll

rclpy = pytest.importorskip("rclpy", reason="source ROS 2, or install the `ros` extra")

from diagnostic_msgs.msg import DiagnosticArray  # noqa: E402
from nav_msgs.msg import Odometry  # noqa: E402
from rcl_interfaces.srv import GetParameters, ListParameters, SetParameters  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.parameter import Parameter, parameter_value_to_python  # noqa: E402
from rclpy.qos import QoSProfile, ReliabilityPolicy  # noqa: E402

from fish_school.analysis.measuring.measures import measure  # noqa: E402
from fish_school.maths.geometry import Pose  # noqa: E402
from fish_school.ros.common.polling import PolledSubscription  # noqa: E402

BEST_EFFORT = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


def node_command(module, *remaps, **parameters):
    command = [sys.executable, "-m", f"fish_school.ros.{module}_node", "--ros-args"]
    command += [word for key, value in parameters.items() for word in ("-p", f"{key}:={value}")]
    return command + [word for remap in remaps for word in ("-r", remap)]


def odometry(x=0.0, y=0.0, heading=0.0):
    message = Odometry()
    pose = message.pose.pose
    pose.position.x, pose.position.y = float(x), float(y)
    pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
    return message


def pose_of(message):
    pose = message.pose.pose
    heading = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
    return complex(pose.position.x, pose.position.y), heading


class Probe:
    def __init__(self, domain):
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, domain_id=domain)
        self.node = rclpy.create_node(
            "probe", context=self._context, start_parameter_services=False
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def close(self):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()

    def listen(self, kind, topic, qos=BEST_EFFORT):
        """Return a list that fills with a topic's messages."""
        messages = []
        self.node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
        return messages

    def repeat(self, topic, message, period=0.05, qos=10):
        """Keep publishing a message, which the caller may change. Return the timer."""
        publisher = self.node.create_publisher(type(message), topic, qos)
        return self.node.create_timer(period, lambda: publisher.publish(message))

    def until(self, condition, what, timeout=60):
        return poll(condition, what, timeout, self._spin)

    def _spin(self, seconds):
        # For the whole time, so that a costly condition does not starve the subscriptions.
        # The timeout is constant, because with a new one rclpy starts again at the first topic.
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self._executor.spin_once(timeout_sec=seconds)

    def finish(self, child, timeout=60):
        """Keep spinning until a child process has ended, and return its exit code."""
        self.until(lambda: child.poll() is not None, f"{child.args} to end", timeout)
        return child.returncode

    def more(self, messages, count):
        """Return the next `count` messages of a list from `listen`."""
        seen = len(messages)
        self.until(lambda: len(messages) >= seen + count, f"{count} more messages")
        return messages[seen : seen + count]

    def call(self, kind, service, patience=3, **fields):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready, service)
        # A server can lose its first reply if it has not yet discovered the client.
        for _ in range(10):
            future = client.call_async(kind.Request(**fields))
            self._executor.spin_until_future_complete(future, timeout_sec=patience)
            if future.done():
                self.node.destroy_client(client)
                return future.result()
        raise AssertionError(f"{service} never answered")


class Statuses(dict):
    """Each robot's newest values on /diagnostics."""

    def __init__(self, probe, prefix=""):
        self._probe = probe
        probe.node.create_subscription(DiagnosticArray, f"{prefix}/diagnostics", self._take, 100)

    def _take(self, message):
        for status in message.status:
            self[status.hardware_id] = {pair.key: pair.value for pair in status.values}

    def until(self, robot, state):
        self._probe.until(lambda: self.get(robot, {}).get("state") == state, f"{robot} {state}")
        return self[robot]


class Parameters:
    """Another node's parameters, through the services that `ros2 param` calls."""

    def __init__(self, probe, node):
        self._probe, self._node = probe, node

    def dump(self):
        names = self._probe.call(ListParameters, f"{self._node}/list_parameters").result.names
        values = self._probe.call(GetParameters, f"{self._node}/get_parameters", names=names).values
        return dict(zip(names, map(parameter_value_to_python, values), strict=True))

    def set(self, values):
        messages = [Parameter(key, value=each).to_parameter_msg() for key, each in values.items()]
        answer = self._probe.call(
            SetParameters, f"{self._node}/set_parameters", parameters=messages
        )
        return dict(zip(values, answer.results, strict=True))


class Truth:
    """The true poses of a simulated school."""

    def __init__(self, probe, names, reach=1.651):
        self._probe, self._reach = probe, reach
        topics = [f"/{name}/ground_truth" for name in names]
        self._topics = [PolledSubscription(probe.node, Odometry, topic) for topic in topics]
        self._newest = [None] * len(topics)

    def _take(self):
        pairs = zip(self._topics, self._newest, strict=True)
        self._newest = [topic.take() or last for topic, last in pairs]
        return all(self._newest)

    def wait(self):
        self._probe.until(self._take, "the true poses")

    @property
    def poses(self):
        self.wait()
        return Pose(*map(np.array, zip(*map(pose_of, self._newest), strict=True)))

    def schooled(self, within_deg=1.0):
        now = measure(self.poses, self._reach)
        return now["groups"] == 1 and now["polarisation_deg"] < within_deg and now["nnd"] > 0.6

    def until_schooled(self, within_deg=1.0, timeout=150):
        """Wait until the robots have swum half a metre as one aligned group."""
        since = self.poses.position

        def lasted():
            nonlocal since
            if not self.schooled(within_deg):
                since = self.poses.position
            return np.abs(self.poses.position - since).min() > 0.5

        self._probe.until(lasted, "the school to form", timeout)
