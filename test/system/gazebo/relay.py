"""Carries the topics that a generated bridge file lists, between modern Gazebo and ROS.

It is not ros_gz_bridge, which is in no registry. It takes the same arguments, and fills the
fields that we read as that does.
"""

import subprocess
import threading
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

import rclpy
import yaml
from rclpy.executors import ExternalShutdownException


def fill_header(header, sec, nanosec, frame):
    header.stamp.sec, header.stamp.nanosec = int(sec), int(nanosec)
    header.frame_id = frame.replace("::", "/")


def fill_clock(message, sec, nanosec):
    message.clock.sec, message.clock.nanosec = int(sec), int(nanosec)


def fill_odometry(message, sec, nanosec, frame, child_frame, *numbers):
    fill_header(message.header, sec, nanosec, frame)
    message.child_frame_id = child_frame.replace("::", "/")
    at, q, twist = message.pose.pose.position, message.pose.pose.orientation, message.twist.twist
    at.x, at.y, at.z, q.x, q.y, q.z, q.w, twist.linear.x, twist.angular.z = map(float, numbers)


def fill_scan(scan, sec, nanosec, frame, *numbers):
    fill_header(scan.header, sec, nanosec, frame)
    scan.angle_min, scan.angle_max, scan.angle_increment = map(float, numbers[:3])
    scan.range_min, scan.range_max = map(float, numbers[3:5])
    del scan.ranges[:]
    scan.ranges.extend(map(float, numbers[5:]))


FILL = {
    "gz.msgs.Clock": fill_clock,
    "gz.msgs.Odometry": fill_odometry,
    "gz.msgs.LaserScan": fill_scan,
}


def main():
    rclpy.init()
    node = rclpy.create_node("test_relay", start_parameter_services=False)
    entries = yaml.safe_load(Path(node.declare_parameter("config_file", "").value).read_text())
    words = [entry[key] for entry in entries for key in ("gz_topic_name", "gz_type_name")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    gazebo = subprocess.Popen([Path(__file__).with_name("in_conda"), "relay", *words], **pipes)

    def drive(topic, message):
        twist = getattr(message, "twist", message)
        with suppress(BrokenPipeError):  # the same signal ends both halves
            print(topic, twist.linear.x, twist.angular.z, file=gazebo.stdin)

    outputs = {}
    for entry in entries:
        package, _, name = entry["ros_type_name"].split("/")
        kind, topic = getattr(import_module(f"{package}.msg"), name), entry["gz_topic_name"]
        if entry["direction"] == "ROS_TO_GZ":
            node.create_subscription(kind, entry["ros_topic_name"], partial(drive, topic), 10)
        else:
            publisher = node.create_publisher(kind, entry["ros_topic_name"], 10)
            outputs[topic] = publisher, kind(), FILL[entry["gz_type_name"]]

    def pass_on():
        try:
            for topic, *words in map(str.split, gazebo.stdout):
                publisher, message, fill = outputs[topic]
                fill(message, *words)
                publisher.publish(message)
        except Exception:
            if rclpy.ok():  # else a signal has ended ROS under this thread
                raise

    threading.Thread(target=pass_on, daemon=True).start()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
    gazebo.kill()


if __name__ == "__main__":
    main()
