"""Whole schools over DDS."""

import os
import signal

import numpy as np
import pytest
from helpers import FISH_SCHOOL, ROOT, needs_ros2
from probe import Odometry, Statuses, Truth, node_command, odometry, pose_of
from processes import alive, poll

# isort: split
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String

FOUR = ROOT / "test/four.yaml"
NAMES = ["fish1", "fish2", "fish3", "fish4"]


def test_four_controller_processes_form_one_aligned_group(start, probe):
    wheels = [probe.listen(Odometry, f"/{name}/odom") for name in NAMES]
    truth = Truth(probe, NAMES)
    start(*node_command("simulator", scenario=FOUR))
    probe.until(lambda: all(wheels), "odometry")
    np.testing.assert_allclose([pose_of(track[-1]) for track in wheels], 0, atol=1e-9)
    assert truth.poses.position[0] == 5 - 3j
    assert not truth.schooled(within_deg=20)

    for name in NAMES:
        start(*node_command("controller", f"__ns:=/{name}", scenario=FOUR, use_sim_time="true"))
    # Started together, because a head start can be enough to part Bhooshan's school.
    statuses = Statuses(probe)
    probe.until(lambda: [statuses.get(n, {}).get("peers_silent") for n in NAMES] == [""] * 4, "all")
    for name in NAMES:
        statuses.until(name, "stopped")
    orders = probe.node.create_publisher(String, "/fish_school/orders", 10)
    probe.until(lambda: orders.get_subscription_count() == 4, "the robots to listen")
    probe.node.create_timer(0.1, lambda: orders.publish(String(data="start")))
    truth.until_schooled()


@pytest.mark.parametrize(
    "command",
    [
        pytest.param([*FISH_SCHOOL, "run", FOUR], id="run"),
        pytest.param(
            ["ros2", "launch", ROOT / "launch/school.launch.py", f"config:={FOUR}"],
            id="launch",
            marks=needs_ros2,
        ),
    ],
)
@pytest.mark.slow
def test_ctrl_c_ends_a_formed_school_cleanly(start, probe, command):
    truth, launcher = Truth(probe, NAMES), start(*command)
    truth.until_schooled()
    family = launcher.family()
    os.killpg(launcher.pid, signal.SIGINT)
    assert launcher.wait(30) == 0
    assert len(family) >= 5
    poll(lambda: not any(map(alive, family)), "every node to end", 5)
    assert "Traceback" not in launcher.output
    assert "ERROR" not in launcher.output


@needs_ros2
@pytest.mark.parametrize(
    ("argument", "meant"), [("rule:=bushan", "'bhooshan'"), ("robto:=fish1", "robot:=")]
)
def test_launch_names_a_bad_argument(start, argument, meant):
    launcher = start("ros2", "launch", ROOT / "launch/school.launch.py", argument)
    assert launcher.wait(60) != 0
    assert f"did you mean {meant}" in launcher.output


@pytest.mark.parametrize(
    "command",
    [
        pytest.param([*FISH_SCHOOL, "run", FOUR, "--sim=none", "--use-sim-time"], id="run"),
        pytest.param(
            [
                "ros2",
                "launch",
                ROOT / "launch/school.launch.py",
                f"config:={FOUR}",
                "sim:=none",
                "use_sim_time:=true",
            ],
            id="launch",
            marks=needs_ros2,
        ),
    ],
)
@pytest.mark.slow
def test_use_sim_time_makes_the_controllers_follow_somebody_elses_clock(start, probe, command):
    statuses = Statuses(probe)
    start(*command)
    statuses.until("fish1", "no_clock")
    start(*node_command("simulator", scenario=FOUR))
    assert statuses.until("fish1", "stopped")["use_sim_time"] == "true"


@pytest.mark.slow
def test_a_crowd_shares_a_process_and_follows_another_rule_smoothly(start, probe):
    changes = ["--set=motion.mode=smooth", "--set=real_time_factor=3", "--set=link.loss=0.1"]
    launcher = start(*FISH_SCHOOL, "run", "--robots=9", "--rule=sync", *changes)
    Truth(probe, [f"fish{number}" for number in range(1, 10)], reach=3).until_schooled(
        within_deg=10
    )
    assert len(launcher.family()) == 4, "simulator, monitor, the controllers and their watchdog"


@pytest.mark.slow
def test_a_goal_on_goal_pose_brings_the_school_there(start, probe):
    truth, statuses = Truth(probe, NAMES), Statuses(probe)
    start(
        *FISH_SCHOOL,
        "run",
        FOUR,
        "--rule=cohesive",
        "--set=goal.informed=0.5",
        "--set=share_process=true",
    )
    statuses.until("fish1", "schooling")
    goal = PoseStamped(pose=odometry(6.5, -5.0).pose.pose)
    publisher = probe.node.create_publisher(PoseStamped, "/goal_pose", 10)
    probe.until(lambda: publisher.get_subscription_count(), "the robots to listen")
    probe.node.create_timer(0.5, lambda: publisher.publish(goal))
    probe.until(
        lambda: [statuses.get(n, {}).get("state") for n in NAMES] == ["arrived"] * 4, "arrival", 120
    )
    assert abs(truth.poses.position.mean() - (6.5 - 5j)) < 1
