"""The gz-sim systems and the ros_gz bridge, for Fortress 6.16 and later."""

from collections.abc import Iterator, Sequence
from typing import Any

from fish_school.gazebo import body, sdf
from fish_school.gazebo.sdf import Element
from fish_school.gazebo.topics import topics
from fish_school.scenario.robot import Robot

# gz-sim publishes its clock at every step, and each message wakes every controller.
MAX_STEP = 0.0125  # s

_FILES = {
    "Physics": "physics",
    "UserCommands": "user-commands",
    "SceneBroadcaster": "scene-broadcaster",
    "Sensors": "sensors",
    "DiffDrive": "diff-drive",
    "OdometryPublisher": "odometry-publisher",
    "TriggeredPublisher": "triggered-publisher",
}


def add_system(parent: Element, system: str, **tags: Any) -> Element:
    """Add one of Gazebo's own systems to a world or a model, and return it."""
    filename = f"gz-sim-{_FILES[system]}-system"
    return sdf.add(parent, "plugin", tags, name=f"gz::sim::systems::{system}", filename=filename)


def add_world_plugins(world: Element, lidars: bool) -> None:
    """Add the systems that the world lacks. Sensors, which renders, is added only for `lidars`."""
    present = {plugin.get("name", "").rpartition("::")[2] for plugin in world.findall("plugin")}
    for system in ("Physics", "UserCommands", "SceneBroadcaster"):
        if system not in present:
            add_system(world, system)
    if lidars and "Sensors" not in present:
        add_system(world, "Sensors", render_engine="ogre2")


def add_robot_plugins(model: Element, robot: Robot, rate: float) -> None:
    """Add the drive, ground-truth and lidar systems. Poses are published at `rate` (Hz)."""
    base, names, frame = robot.base, topics(robot), f"{robot.name}/{body.CHASSIS}"
    limits = {
        "linear_velocity": base.max_speed,
        "angular_velocity": base.max_turn_rate,
        "linear_acceleration": base.acceleration,
        "angular_acceleration": base.turn_acceleration,
    }
    add_system(
        model,
        "DiffDrive",
        left_joint=body.LEFT_JOINT,
        right_joint=body.RIGHT_JOINT,
        wheel_separation=base.wheel_separation,
        wheel_radius=base.wheel_radius,
        topic=names.command,
        odom_topic=names.wheel_odometry,
        odom_publish_frequency=rate,
        frame_id=f"{robot.name}/odom",
        child_frame_id=frame,
        **{f"max_{name}": limit for name, limit in limits.items()},
        **{f"min_{name}": -limit for name, limit in limits.items()},
    )
    for topic in names.true_poses:
        tags = {"odom_frame": "world", "robot_base_frame": frame, "odom_publish_frequency": rate}
        add_system(model, "OdometryPublisher", odom_topic=topic, **tags)
    if names.scan:
        sdf.add(body.add_lidar(model, base, kind="gpu_lidar", block="lidar"), "topic", names.scan)


def adapt_to_release(document: Element, version: tuple[int, int]) -> None:
    """Make a world load without errors in an older gz-sim. No one file serves every release."""
    if version < (8, 0):  # before Harmonic
        for plugin in document.xpath("//plugin[output/@type='gz.msgs.CameraTrack']"):
            plugin.getparent().remove(plugin)
    if version < (7, 0):  # Fortress
        for card in document.iter("gz-gui"):
            card.tag = "ignition-gui"
    if version < (6, 18):  # knows this system only by its old name, which gz-sim 9 has dropped
        for plugin in document.iterfind(".//plugin[@name='gz::sim::systems::OdometryPublisher']"):
            plugin.set("name", "ignition::gazebo::systems::OdometryPublisher")


def bridge_entries(robots: Sequence[Robot], prefix: str) -> Iterator[dict[str, str]]:
    """Yield the configuration entries of `parameter_bridge`. Each topic is bridged one way."""

    def entry(topic: str, ros: str, gz: str, direction: str = "GZ_TO_ROS") -> dict[str, str]:
        names = {"ros_topic_name": topic, "gz_topic_name": topic}
        return names | {
            "ros_type_name": ros,
            "gz_type_name": f"gz.msgs.{gz}",
            "direction": direction,
        }

    yield entry(f"{prefix}/clock", "rosgraph_msgs/msg/Clock", "Clock") | {"gz_topic_name": "/clock"}
    for robot in robots:
        names, twist = topics(robot), "TwistStamped" if robot.base.expects_stamped else "Twist"
        yield entry(names.command, f"geometry_msgs/msg/{twist}", "Twist", "ROS_TO_GZ")
        for topic in [names.wheel_odometry, *names.true_poses]:
            yield entry(topic, "nav_msgs/msg/Odometry", "Odometry")
        if names.scan:
            yield entry(names.scan, "sensor_msgs/msg/LaserScan", "LaserScan")
