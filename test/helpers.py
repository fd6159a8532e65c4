"""What several test files share. Nothing here needs ROS."""

import ast
import json
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

from fish_school import load_run
from fish_school.analysis.measuring.measures import measure
from fish_school.maths.geometry import direction
from fish_school.maths.randomness import Random
from fish_school.rules import Fish
from fish_school.rules.neighbours import nearest
from fish_school.scenario.loading import load_scenario
from fish_school.sim.factory import make_simulation

ROOT = Path(__file__).resolve().parents[1]
FISH_SCHOOL = [sys.executable, "-m", "fish_school"]
needs_ros2 = pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is missing")


needs_sdf_tool = pytest.mark.skipif(
    not (shutil.which("gz") or shutil.which("ign")), reason="needs Gazebo's `gz sdf`"
)


def cli(*arguments, **options):
    command = [*FISH_SCHOOL, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, **options)


def cli_json(*arguments, **options):
    result = cli(*arguments, "--json", **options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def launch_arguments():
    """Read from the source, since `launch` comes only with a full ROS 2."""
    module = ast.parse((ROOT / "launch/school.launch.py").read_text(encoding="utf-8"))
    (table,) = (
        node.value
        for node in module.body
        if isinstance(node, ast.Assign) and node.targets[0].id == "ARGUMENTS"
    )
    return [key.value for key in table.keys]


def steer(rule, position, heading, seed=1):
    """The velocity that each fish of one scene wants."""
    position, heading = np.array(position, complex), np.array(heading, float)
    count = len(position)
    return rule.steer(*scene(rule, position, heading, np.ones(count), seed))


def scene(rule, position, heading, speed, seed=1, dt=0.1, pull=0j):
    """What `steer` gets, for a cruise speed of 1."""
    count, nose = len(position), direction(heading)
    others = ~np.eye(count, dtype=bool)
    neighbours = nearest(
        position - position[:, None], heading, speed, others, rule.slots, rule.sight
    )
    traits = Random.seeded(np.array([seed]), np.arange(count))
    return Fish(nose, speed, 1.0, dt, traits.at(0), traits, pull * np.ones(count)), neighbours


def simulation_of(*overrides, scenario="school", seeds=()):
    return make_simulation(load_scenario(scenario, overrides), seeds)


def final_measures(simulation, reach=1.651):
    poses = simulation.finish()
    return [measure(poses.at(school), reach) for school in range(len(poses.position))]


def remarks_on(*arguments, **options):
    """What `load_run` gives, and all that it says meanwhile."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        run = load_run(*arguments, **options)
    assert {each.category for each in said} <= {UserWarning}, [*map(str, said)]
    return run, "\n".join(str(each.message) for each in said)


def save_as_trex(path, position, cm_per_pixel=0.02):
    """One fish's positions (m), at 10 frames a second, under TRex's names. One angle is lost."""
    frame = np.arange(len(position))
    angle = np.where(frame == 4, np.inf, np.angle(np.gradient(position)))
    arrays = {"X#wcentroid": 100 * position.real, "Y#wcentroid": 100 * position.imag}
    arrays |= {"X": 0 * frame, "Y": 0 * frame, "VX": 0 * frame, "tracklets": np.ones((1, 2))}
    arrays |= {"timestamp": 1e5 * frame, "time": frame / 10, "frame": frame, "ANGLE": angle}
    np.savez(path, **arrays, id=[0], cm_per_pixel=[cm_per_pixel], frame_rate=[10])


def write_bag(folder, topics, storage="sqlite3", compression=None):
    """`topics` maps a name to rows of arrival, stamp, x, y and heading, as Odometry by default."""
    from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.ROS2_HUMBLE)

    def make(kind, *fields):
        return store.types[kind if "/" in kind else f"geometry_msgs/msg/{kind}"](*fields)

    def message(kind, stamp, x, y, heading):
        time = make("builtin_interfaces/msg/Time", *divmod(round(stamp * 1e9), 10**9))
        header = make("std_msgs/msg/Header", time, "odom")
        turn = make("Quaternion", 0, 0, np.sin(heading / 2), np.cos(heading / 2))
        pose, none = make("Pose", make("Point", x, y, 0), turn), make("Vector3", 0, 0, 0)
        if kind.endswith("PoseStamped"):
            return make(kind, header, pose)
        pose = make("PoseWithCovariance", pose, np.zeros(36))
        twist = make("TwistWithCovariance", make("Twist", none, none), np.zeros(36))
        return (
            make(kind, header, "base", pose, twist) if "Odo" in kind else make(kind, header, pose)
        )

    kinds = {"pose": "PoseStamped", "amcl_pose": "PoseWithCovarianceStamped"}
    writer = Writer(folder, version=8, storage_plugin=StoragePlugin[storage.upper()])
    if compression:
        writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        messages = []
        for topic, rows in topics.items():
            special = kinds.get(topic.rpartition("/")[2])
            kind = f"geometry_msgs/msg/{special}" if special else "nav_msgs/msg/Odometry"
            connection = writer.add_connection(topic, kind, typestore=store)
            messages += [
                (connection, round(arrival * 1e9), store.serialize_cdr(message(kind, *rest), kind))
                for arrival, *rest in rows
            ]
        for each in sorted(messages, key=lambda each: each[1]):
            writer.write(*each)
    return folder
